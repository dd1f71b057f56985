package gitwire

import (
	"context"
	"io"
	"slices"
	"strings"
)

// Ref is a ref's full name and its object. Peeled is the commit behind an annotated tag, and else the object again.
// The ids are hexadecimal.
type Ref struct{ Name, Object, Peeled string }

// offer is what a server says first.
type offer struct {
	version2 bool
	features []string // including the features of version 2's fetch command
	refs     []Ref    // version 0 lists them at once
}

func (o *offer) has(feature string) bool { return slices.Contains(o.features, feature) }

func (o *offer) objectFormat() string {
	for _, feature := range o.features {
		if format, found := strings.CutPrefix(feature, "object-format="); found {
			return format
		}
	}
	return ""
}

func readOffer(answer io.Reader) (o offer, err error) {
	lines := newPackets(answer)
	first, err := lines.next()
	if err != nil {
		return offer{}, err
	}
	if strings.HasPrefix(first, "# service=") {
		if err := lines.section(func(string) error { return nil }); err != nil {
			return offer{}, err
		}
		if first, err = lines.next(); err != nil {
			return offer{}, err
		}
	} else if first != "version 2" {
		return offer{}, Malformed("it does not begin as git's does")
	}
	if first == "" {
		return offer{}, nil // An old server says no more of an empty repository.
	}
	visit := o.addRef
	o.version2 = first == "version 2"
	if o.version2 {
		visit = o.addFeatures
	} else if err := o.addRef(first); err != nil {
		return offer{}, err
	}
	if err := lines.section(visit); err != nil {
		return offer{}, err
	}
	return o, nil
}

func (o *offer) addFeatures(line string) error {
	if features, isFetch := strings.CutPrefix(line, "fetch="); isFetch {
		o.features = append(o.features, strings.Fields(features)...)
	} else {
		o.features = append(o.features, line)
	}
	return nil
}

// addRef reads a line of version 0.
func (o *offer) addRef(line string) error {
	line, features, _ := strings.Cut(line, "\x00")
	o.features = append(o.features, strings.Fields(features)...)
	id, ref, _ := strings.Cut(line, " ")
	if id == "shallow" || line == "version 1" {
		return nil
	}
	if !isID(id) || ref == "" {
		return errNoRef()
	}
	name, isPeeled := strings.CutSuffix(ref, "^{}")
	switch last := len(o.refs) - 1; {
	case !strings.HasPrefix(name, "refs/"):
	case !isPeeled:
		o.refs = append(o.refs, Ref{name, id, id})
	case last >= 0 && o.refs[last].Name == name:
		o.refs[last].Peeled = id
	default:
		return errNoRef()
	}
	return nil
}

func errNoRef() error { return Malformed("a line is no id with a ref") }

// Refs lists the refs that have one of the prefixes. A server of version 0 sends all other refs too.
func (s *Server) Refs(ctx context.Context, prefixes []string) ([]Ref, error) {
	if s.offer.version2 {
		arguments := []string{"peel"}
		for _, prefix := range prefixes {
			arguments = append(arguments, "ref-prefix "+prefix)
		}
		return post(ctx, s, s.command("ls-refs", arguments...), readRefs)
	}
	if s.isListed { // Version 0 lists refs only in its first answer, so dial again.
		if err := s.dial(ctx); err != nil {
			return nil, err
		}
	}
	s.isListed = true
	return slices.Clone(s.offer.refs), nil
}

func readRefs(answer io.Reader) (refs []Ref, err error) {
	err = newPackets(answer).section(func(line string) error {
		id, rest, _ := strings.Cut(line, " ")
		ref, attributes, _ := strings.Cut(rest, " ")
		peeled := id
		for attribute := range strings.FieldsSeq(attributes) {
			if target, found := strings.CutPrefix(attribute, "peeled:"); found {
				peeled = target
			}
		}
		if !isID(id) || !isID(peeled) || ref == "" {
			return errNoRef()
		}
		refs = append(refs, Ref{ref, id, peeled})
		return nil
	})
	if err != nil {
		return nil, err
	}
	return refs, nil
}

func isID(s string) bool {
	return (len(s) == 40 || len(s) == 64) && strings.Trim(s, "0123456789abcdef") == ""
}
