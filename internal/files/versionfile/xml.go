package versionfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"maps"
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
	decoder := xml.NewDecoder(strings.NewReader(asXML10(source)))
	decoder.Entity = entitiesOf(source)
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
			path = append(path, element{t.Name.Local, start, end, span{start: end, end: end},
				source[end-2] == '/', conditional})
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
	s.form = f
	s.computed = strings.ContainsAny(source[s.start:s.end], "$@&")
	return s
}

func isAt(path []element, names ...string) bool {
	return slices.EqualFunc(path, names, func(e element, name string) bool { return e.name == name || name == "*" }) &&
		!path[len(path)-1].empty
}

func locatePom(source string) (spans []span, err error) {
	type coordinates struct{ group, artifact string }
	var own, parent coordinates
	var pin []span
	err = walkXML(source, func(path []element) {
		text := path[len(path)-1].text
		switch value := source[text.start:text.end]; {
		case isAt(path, "project", "version"):
			spans = append(spans, xmlValue(source, text, asSpelled))
		case isAt(path, "project", "groupId"):
			own.group = value
		case isAt(path, "project", "artifactId"):
			own.artifact = value
		case isAt(path, "project", "parent", "version"):
			pin = []span{xmlValue(source, text, asSpelled)}
		case isAt(path, "project", "parent", "groupId"):
			parent.group = value
		case isAt(path, "project", "parent", "artifactId"):
			parent.artifact = value
		}
	})
	parentID := packageID{maven, parent.group + ":" + parent.artifact}
	if spans == nil && pin != nil {
		spans = []span{{form: asHeir, of: parentID}}
	}
	if pin != nil && !pin[0].computed && parent.artifact != "" {
		pin[0].of = parentID
		spans = append(spans, pin[0])
	}
	return append(spans, span{form: asName,
		of: packageID{maven, cmp.Or(own.group, parent.group) + ":" + own.artifact}}), err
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
		key = ""
		if e.name == "key" {
			key = source[e.text.start:e.text.end]
		}
	})
	return spans, err
}

func locateManifest(source string) (spans []span, err error) {
	err = walkXML(source, func(path []element) {
		if len(path) == 1 && path[0].name == "manifest" {
			spans = append(path[0].attribute(source, ":versionName", asSpelled),
				path[0].attribute(source, ":versionCode", asNumber)...)
		}
	})
	return spans, err
}

// attribute returns a value. A name that starts with ":" is in any namespace.
func (e *element) attribute(source, name string, f form) (spans []span) {
	// The decoder has checked the tag, but does not tell where its attributes are.
	attribute := regexp.MustCompile(`([^\s=]+)\s*=\s*("[^"]*"|'[^']*')`)
	tag := source[e.tagStart:e.tagEnd]
	for _, match := range attribute.FindAllStringSubmatchIndex(tag, -1) {
		if written := tag[match[2]:match[3]]; written == name || name[0] == ':' && strings.HasSuffix(written, name) {
			spans = append(spans, xmlValue(source, trimmed(source, e.tagStart+match[4]+1, e.tagStart+match[5]-1, f), f))
		}
	}
	return spans
}

// entitiesOf returns HTML's entities, and those that the document declares. Their text is of no interest.
func entitiesOf(source string) map[string]string {
	declarations := strings.Split(source, "<!ENTITY")[1:]
	if len(declarations) == 0 {
		return xml.HTMLEntity
	}
	entities := maps.Clone(xml.HTMLEntity)
	for _, declaration := range declarations {
		for name := range strings.FieldsSeq(declaration) {
			entities[name] = ""
			break
		}
	}
	return entities
}

// asXML10 relabels XML 1.1, which the decoder refuses and which differs in nothing that matters here.
func asXML10(source string) string {
	declaration, rest, found := strings.Cut(source, "?>")
	if !found || !strings.HasPrefix(declaration, "<?xml") || !strings.Contains(declaration, "1.1") {
		return source
	}
	return strings.Replace(declaration, "1.1", "1.0", 1) + "?>" + rest
}
