package release

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
)

// unfinishedError says why a remote may have the release, so that nothing may be undone.
type unfinishedError struct{ cause, pushCommand string }

func (e unfinishedError) Error() string {
	return fmt.Sprintf(`%s, so the commit and the tags stay; run "%s" to finish the release`, e.cause, e.pushCommand)
}

// push sends the commit and the tags, all or none. After a failure it asks the remote, since the push may have arrived
// and only its answer been lost.
func (p *progress) push(ctx context.Context, tags []Tag) error {
	wanted := map[string]repo.ID{}
	command := []string{"push", "--atomic", "--porcelain", "--no-follow-tags", "--", p.upstream.remote, p.tip() + ":" + p.upstream.ref}
	var names []string
	for _, tag := range tags {
		ref := gitdata.TagsPrefix + tag.Name
		wanted[ref], command, names = p.resolve(ref), append(command, ref), append(names, tag.Name)
	}
	if len(p.tags) == 0 { // The tags may have been on the remote before, so they prove nothing.
		wanted[p.upstream.ref] = p.tip()
	}
	p.hasPushed = true
	report, fault := p.git.AsUser(ctx, p.said, command...)
	if fault == nil {
		return nil
	}
	addresses := p.pushAddresses()
	if reason, isRejected := rejection(report); isRejected && len(addresses) == 1 {
		return fmt.Errorf("%s refuses the push (%s); if the branch has moved on, pull first", p.upstream.remote, reason)
	}
	arrivals := 0
	for _, address := range addresses {
		hasArrived, err := p.remoteHas(context.WithoutCancel(ctx), address, wanted)
		if err != nil {
			return unfinishedError{fmt.Sprintf("it is not known whether the push has arrived (%v)", fault), p.PushCommand(names)}
		}
		if hasArrived {
			arrivals++
		}
	}
	switch arrivals {
	case len(addresses):
		return nil
	case 0:
		return fmt.Errorf("the push failed (%w); see what git or its hook said above", fault)
	}
	return unfinishedError{"the push has reached only some addresses of " + p.upstream.remote, p.PushCommand(names)}
}

// pushAddresses returns the addresses that a push goes to. If fetch and push use one address, it returns the remote's
// name, so that the remote's settings apply.
func (p *progress) pushAddresses() []string {
	fetched, _ := p.git.Output("remote", "get-url", "--", p.upstream.remote)
	pushed, err := p.git.Output("remote", "get-url", "--push", "--all", "--", p.upstream.remote)
	if err != nil || bytes.Equal(fetched, pushed) {
		return []string{p.upstream.remote}
	}
	return strings.Split(strings.TrimSpace(string(pushed)), "\n")
}

// rejection returns why a ref was refused, from the report of git push. The other refs only fail with it.
func rejection(report []byte) (reason string, isRejected bool) {
	for line := range strings.Lines(string(report)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if len(fields) != 3 || fields[0] != "!" || !strings.Contains(fields[2], "rejected]") {
			continue
		}
		if _, ref, _ := strings.Cut(fields[1], ":"); !isRejected || strings.Contains(reason, "atomic") {
			_, cause, _ := strings.Cut(fields[2], "(")
			reason, isRejected = ref+": "+strings.TrimSuffix(cause, ")"), true
		}
	}
	return reason, isRejected
}

// remoteHas asks twice before it says no, since a server can still be at work when its answer is lost.
func (p *progress) remoteHas(ctx context.Context, address string, wanted map[string]repo.ID) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if has, err := p.listsAll(ctx, address, wanted); has || err != nil {
		return has, err
	}
	time.Sleep(time.Second)
	return p.listsAll(ctx, address, wanted)
}

func (p *progress) listsAll(ctx context.Context, address string, wanted map[string]repo.ID) (bool, error) {
	listing, err := p.git.AsUser(ctx, p.said, append([]string{"ls-remote", "--", address}, slices.Sorted(maps.Keys(wanted))...)...)
	for ref, id := range wanted {
		if !strings.Contains(string(listing), id+"\t"+ref+"\n") {
			return false, err
		}
	}
	return true, nil
}
