package gitwire

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/pktline"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/web"
)

// The errors that callers tell apart.
var (
	ErrBadAnswer = errors.New("its answer")
	ErrNotGit    = fmt.Errorf("%w is no list of refs or objects, and may be a sign-in page; "+
		"check the address, the credentials and any proxy", ErrBadAnswer)
	ErrTooLarge = fmt.Errorf("its answer is larger than the limit of %d MiB", web.LongestAnswer>>20)
)

// Malformed is the error for an answer that is whole, and wrong.
func Malformed(what string) error { return fmt.Errorf("%w is malformed: %s", ErrBadAnswer, what) }

// CutShort is the error for an answer that ends too early, which is worth another try.
func CutShort() error { return web.Retryable(fmt.Errorf("%w was cut short", ErrBadAnswer), 0) }

// delimiter parts the sections of a message in version 2. go-git's pktline does not know it.
const delimiter = "0001"

// packets reads an answer's lines.
type packets struct {
	source  *bufio.Reader
	scanner *pktline.Scanner
}

func newPackets(answer io.Reader) *packets {
	source := bufio.NewReaderSize(answer, 64<<10)
	return &packets{source, pktline.NewScanner(source)}
}

// next returns a line without its end, or "" where a section ends. The answer must not end before that.
func (p *packets) next() (string, error) {
	head, err := p.source.Peek(len(delimiter))
	if err != nil {
		return "", explainReading(err)
	}
	if string(head) == delimiter {
		_, err := p.source.Discard(len(delimiter))
		return "", err
	}
	if !p.scanner.Scan() {
		return "", explainReading(p.scanner.Err())
	}
	line := strings.TrimSuffix(string(p.scanner.Bytes()), "\n")
	if line == "" && len(p.scanner.Bytes()) > 0 {
		return "", Malformed("it has an empty line")
	}
	return line, nil
}

// section hands each line to visit, up to the section's end.
func (p *packets) section(visit func(line string) error) error {
	for {
		line, err := p.next()
		if err != nil || line == "" {
			return err
		}
		if err := visit(line); err != nil {
			return err
		}
	}
}

// explainReading leaves out the bytes that were read, which can be a whole page.
func explainReading(err error) error {
	if refusal, ok := errors.AsType[*pktline.ErrorLine](err); ok {
		return fmt.Errorf("the server refuses: %s", text.Quote(refusal.Text))
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return ErrTooLarge
	}
	if errors.Is(err, pktline.ErrInvalidPktLen) {
		return ErrNotGit
	}
	return CutShort()
}

// encode makes a request. Among its lines, "" is a flush.
func encode(lines ...string) ([]byte, error) {
	var request bytes.Buffer
	encoder := pktline.NewEncoder(&request)
	for _, line := range lines {
		switch line {
		case delimiter:
			request.WriteString(delimiter)
		case "":
			request.Write(pktline.FlushPkt)
		default:
			if err := encoder.EncodeString(line + "\n"); err != nil {
				return nil, err
			}
		}
	}
	return request.Bytes(), nil
}
