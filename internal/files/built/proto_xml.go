package built

import (
	"cmp"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"
)

// The numbers of fields in aapt2's Resources.proto.
const (
	nodeElement       = 1
	elementAttribute  = 4
	attributeValue    = 3
	attributeResource = 5
	attributeItem     = 6
	itemReference     = 1
	itemString        = 2
	itemPrimitive     = 7
	stringText        = 1
	primitiveDecimal  = 6
	primitiveHex      = 7
)

// message is the fields of a protobuf message, by number.
type message struct {
	nested  map[protowire.Number][][]byte
	numbers map[protowire.Number]uint64
}

// protoReader remembers any damage, so that nested messages can be read with one check at the end.
type protoReader struct{ isDamaged bool }

func (r *protoReader) parse(data []byte) message {
	m := message{map[protowire.Number][][]byte{}, map[protowire.Number]uint64{}}
	for len(data) > 0 {
		field, kind, length := protowire.ConsumeField(data)
		if length < 0 {
			r.isDamaged = true
			break
		}
		_, _, tagLength := protowire.ConsumeTag(data)
		switch value := data[tagLength:length]; kind {
		case protowire.VarintType:
			m.numbers[field], _ = protowire.ConsumeVarint(value)
		case protowire.BytesType:
			content, _ := protowire.ConsumeBytes(value)
			m.nested[field] = append(m.nested[field], content)
		default:
		}
		data = data[length:]
	}
	return m
}

// first returns nil for a field that is absent.
func (m message) first(field protowire.Number) []byte {
	if values := m.nested[field]; values != nil {
		return values[0]
	}
	return nil
}

// parseProtoXML reads the attributes of the root element.
func parseProtoXML(data []byte) (bundle Bundle, err error) {
	var r protoReader
	root := r.parse(data).first(nodeElement)
	for _, encoded := range r.parse(root).nested[elementAttribute] {
		attribute := r.parse(encoded)
		id := attribute.numbers[attributeResource]
		if id != versionCodeID && id != versionNameID {
			continue
		}
		item := r.parse(attribute.first(attributeItem))
		spelled := cmp.Or(string(r.parse(item.first(itemString)).first(stringText)), string(attribute.first(attributeValue)))
		if primitive := item.first(itemPrimitive); primitive != nil && id == versionCodeID {
			numbers := r.parse(primitive).numbers
			spelled = strconv.FormatUint(cmp.Or(numbers[primitiveDecimal], numbers[primitiveHex]), 10)
		}
		err = cmp.Or(err, bundle.set(id, spelled, item.nested[itemReference] != nil))
	}
	if r.isDamaged || root == nil {
		return Bundle{}, errDamaged
	}
	return bundle, err
}
