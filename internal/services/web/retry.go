package web

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// Policy is how patient a call is.
type Policy struct {
	Tries   int
	Timeout time.Duration // for one try
	Pause   time.Duration // before the second try; it doubles after each
	// LongestWait is the longest pause that a server may ask for. If it asks for more, the call fails.
	LongestWait time.Duration
	// Until, if set, takes the place of Tries for a server that says it is down or busy.
	Until time.Time
}

// DefaultPolicy returns the policy of every run outside tests.
func DefaultPolicy() Policy {
	return Policy{Tries: 4, Timeout: 20 * time.Second, Pause: 300 * time.Millisecond, LongestWait: 2 * time.Minute}
}

type retryable struct {
	error
	wait   time.Duration
	isBusy bool
}

func (p retryable) Unwrap() error { return p.error }

// Retryable marks a fault that is worth another try, after wait at least.
func Retryable(err error, wait time.Duration) error { return retryable{err, wait, false} }

// Busy marks an outage or a used-up quota. It is retryable, and a policy with Until waits it out.
func Busy(err error, wait time.Duration) error { return retryable{err, wait, true} }

// IsRetryable reports whether err was marked by Retryable or Busy.
func IsRetryable(err error) bool {
	_, is := errors.AsType[retryable](err)
	return is
}

// ByConnection marks err as retryable where the server was not reached, or its answer broke off.
func ByConnection(err error) error {
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return fmt.Errorf("%w; if a private authority signed it, name that authority's certificate in SSL_CERT_FILE "+
			"or, on macOS and Windows, add it to the system's store", err)
	}
	if _, unreachable := errors.AsType[*url.Error](err); unreachable || errors.Is(err, io.ErrUnexpectedEOF) {
		return Retryable(err, 0)
	}
	return err
}

// AskedPause returns the pause in a response's Retry-After, if it has one.
func AskedPause(response *http.Response) (time.Duration, bool) {
	seconds, err := strconv.ParseInt(response.Header.Get("Retry-After"), 10, 32)
	return time.Duration(seconds) * time.Second, err == nil
}

// ByStatus marks err as retryable where the response is a server's fault or throttling, with the pause that it asks for.
func ByStatus(response *http.Response, err error) error {
	status := response.StatusCode
	limited := status == http.StatusForbidden || status == http.StatusTooManyRequests
	if pause, isAsked := AskedPause(response); isAsked && (limited || status >= 500) {
		return Busy(err, pause)
	}
	reset, parseErr := strconv.ParseInt(response.Header.Get("X-RateLimit-Reset"), 10, 64)
	switch {
	case limited && parseErr == nil && response.Header.Get("X-RateLimit-Remaining") == "0":
		return Busy(err, time.Until(time.Unix(reset, 0))+time.Second)
	case status == http.StatusTooManyRequests || limited && strings.Contains(err.Error(), "rate limit"):
		return Busy(err, time.Minute)
	case status >= 500 || status == http.StatusRequestTimeout:
		return Busy(err, 0)
	}
	return err
}

// Do calls try until it succeeds, fails for good, or has had its tries. It gives up after the second timeout.
func (p Policy) Do(ctx context.Context, try func(context.Context) error) error {
	const fewestPauses = 8 // per LongestWait, so that the end of an outage is soon seen
	pause, counted, timeouts := p.Pause, 0, 0
	for tries := 1; ; tries++ {
		limited, cancel := context.WithTimeout(ctx, p.Timeout)
		err := try(limited)
		if err != nil && errors.Is(limited.Err(), context.DeadlineExceeded) {
			timeouts++
			err = Retryable(fmt.Errorf("no answer came within the time limit of %s", p.Timeout), 0)
		}
		cancel()
		fault, again := errors.AsType[retryable](err)
		wait := max(pause, fault.wait)
		var isOver bool
		if left := time.Until(p.Until); fault.isBusy && !p.Until.IsZero() {
			wait, isOver = min(wait, left), left <= fault.wait
		} else {
			counted++
			isOver = counted >= p.Tries || timeouts == 2
		}
		switch {
		case !again || p.Tries == 1:
			return err
		case fault.wait > p.LongestWait:
			return fmt.Errorf("%w; the server asks for a pause of %s, so run again later",
				err, fault.wait.Round(time.Second))
		case isOver:
			return fmt.Errorf("%w (tried %d times)", err, tries)
		}
		if err := Wait(ctx, wait); err != nil {
			return err
		}
		pause = max(p.Pause, min(2*pause, p.LongestWait/fewestPauses))
	}
}

// Wait pauses, and ends early with the context's error.
func Wait(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
		return nil
	}
}

// Try is Do for a call that has an answer.
func Try[T any](ctx context.Context, p Policy, try func(context.Context) (T, error)) (answer T, err error) {
	err = p.Do(ctx, func(ctx context.Context) (err error) {
		answer, err = try(ctx)
		return err
	})
	return answer, err
}
