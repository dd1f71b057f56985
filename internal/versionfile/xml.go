package versionfile

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

// element is an XML element, with the places of its start tag and its text.
type element struct {
	name             string
	tagStart, tagEnd int
	text             span
	empty            bool // it is written <name/>, and has no place for text
	conditional      bool // it, or one around it, has MSBuild's Condition
}

// walkXML visits each element as it closes, with those around it first in path.
func walkXML(source string, visit func(path []element)) error {
	decoder := xml.NewDecoder(strings.NewReader(source))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var path []element
	for {
		start := int(decoder.InputOffset())
		token, err := decoder.Token()
		end := int(decoder.InputOffset())
		if errors.Is(err, io.EOF) {
			return nil
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return faultAt(source, end, "it is not valid XML: %s", syntax.Msg)
		} else if err != nil {
			return faultAt(source, end, "it is not valid XML: %v", err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if len(path) == maxDepth {
				return tooDeep(source, start)
			}
			conditional := len(path) > 0 && path[len(path)-1].conditional ||
				slices.ContainsFunc(t.Attr, func(a xml.Attr) bool { return a.Name.Local == "Condition" })
			path = append(path, element{t.Name.Local, start, end, span{start: end, end: end}, source[end-2] == '/', conditional})
		case xml.CharData:
			if len(path) > 0 {
				path[len(path)-1].addText(source, start, end)
			}
		case xml.EndElement:
			visit(path)
			path = path[:len(path)-1]
		}
	}
}

func (e *element) addText(source string, start, end int) {
	if strings.HasPrefix(source[start:], "<![CDATA[") {
		start, end = start+len("<![CDATA["), end-len("]]>")
	}
	switch s := trimmed(source, start, end, asSpelled); {
	case s.start == s.end:
	case e.text.start == e.text.end:
		e.text = s
	default:
		e.text.end = s.end
	}
}

// xmlValue marks Maven's, MSBuild's, Xcode's and Android's references as expressions.
func xmlValue(source string, s span, f form) span {
	s.form, s.computed = f, strings.ContainsAny(source[s.start:s.end], "$@")
	return s
}

func isAt(path []element, names ...string) bool {
	return slices.EqualFunc(path, names, func(e element, name string) bool { return e.name == name || name == "*" }) && !path[len(path)-1].empty
}

func locatePom(source string) (spans []span, err error) {
	err = walkXML(source, func(path []element) {
		if isAt(path, "project", "version") {
			spans = append(spans, xmlValue(source, path[1].text, asSpelled))
		}
	})
	return spans, err
}

func locatePlist(source string) (spans []span, err error) {
	if strings.HasPrefix(source, "bplist") {
		return nil, errors.New("it is a binary property list; convert it with plutil -convert xml1")
	}
	key := ""
	err = walkXML(source, func(path []element) {
		if len(path) != 3 {
			return
		}
		e := path[2]
		if isAt(path, "plist", "dict", "*") && key == "CFBundleShortVersionString" {
			spans = append(spans, xmlValue(source, e.text, asParts))
		} else if isAt(path, "plist", "dict", "*") && key == "CFBundleVersion" {
			spans = append(spans, xmlValue(source, e.text, asNumber))
		}
		if key = ""; e.name == "key" {
			key = source[e.text.start:e.text.end]
		}
	})
	return spans, err
}

func locateManifest(source string) (spans []span, err error) {
	// The decoder has checked the tag, but does not tell where its attributes are.
	attribute := regexp.MustCompile(`([^\s=]+)\s*=\s*("[^"]*"|'[^']*')`)
	err = walkXML(source, func(path []element) {
		root := path[0]
		if len(path) > 1 || root.name != "manifest" {
			return
		}
		tag := source[root.tagStart:root.tagEnd]
		for _, match := range attribute.FindAllStringSubmatchIndex(tag, -1) {
			value := trimmed(source, root.tagStart+match[4]+1, root.tagStart+match[5]-1, asSpelled)
			switch _, name, _ := strings.Cut(tag[match[2]:match[3]], ":"); name {
			case "versionName":
				spans = append(spans, xmlValue(source, value, asSpelled))
			case "versionCode":
				spans = append(spans, xmlValue(source, value, asNumber))
			}
		}
	})
	return spans, err
}

func locateMSBuild(source string) ([]span, error) {
	var full, prefixes, suffixes, fallbacks, numbers []span
	err := walkXML(source, func(path []element) {
		if !isAt(path, "Project", "PropertyGroup", "*") {
			return
		}
		switch e := path[2]; strings.ToLower(e.name) {
		case "version", "applicationdisplayversion":
			full = append(full, xmlValue(source, e.text, asSpelled))
		case "versionprefix":
			prefixes = append(prefixes, xmlValue(source, e.text, asParts))
		case "versionsuffix":
			if s := xmlValue(source, e.text, asLabel); !s.computed && !e.conditional {
				suffixes = append(suffixes, s)
			}
		case "packageversion":
			fallbacks = append(fallbacks, xmlValue(source, e.text, asSpelled))
		case "assemblyversion", "fileversion":
			fallbacks = append(fallbacks, xmlValue(source, e.text, asParts))
		case "applicationversion":
			numbers = append(numbers, xmlValue(source, e.text, asNumber))
		}
	})
	if len(prefixes) == 1 && len(suffixes) == 1 && !prefixes[0].computed {
		suffixes[0].stem = source[prefixes[0].start:prefixes[0].end]
		prefixes = append(prefixes, suffixes[0])
	}
	return append(preferLiterals(firstOf(append(full, prefixes...), fallbacks)), preferLiterals(numbers)...), err
}
