package cli

import (
	"fmt"
	"time"
)

// progress is a line on a terminal, for work that turns out to take long.
type progress struct {
	app            *app
	next           time.Time
	enabled, shown bool
}

func (p *progress) show(doing string, done, all int) {
	if p.enabled && time.Now().After(p.next) {
		p.app.say(fmt.Sprintf("\r\x1b[K%s %d of %d", doing, done+1, all))
		p.next, p.shown = time.Now().Add(100*time.Millisecond), true
	}
}

func (p *progress) clear() {
	if p.shown {
		p.app.say("\r\x1b[K")
	}
}

func newProgress(a *app) *progress {
	return &progress{app: a, next: time.Now().Add(time.Second), enabled: isTerminal(a.process.Stderr)}
}
