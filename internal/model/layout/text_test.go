package layout_test

import (
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/testbed"
)

func TestAnyPrereleaseKeepsTheOrderAndTheNumbersOfText(t *testing.T) {
	asText, err := layout.Parse("{preset: exact, lossy: [pre]}")
	if err != nil {
		t.Fatal(err)
	}
	asAny, err := layout.Parse("{preset: exact, prerelease: any, lossy: [pre]}")
	if err != nil {
		t.Fatal(err)
	}
	if asText.Fingerprint() == asAny.Fingerprint() {
		t.Error("the two have one fingerprint")
	}
	var last num.Nat
	for _, spelled := range strings.Fields("1.0.dev0 1.0.dev20250101 1.0-0 1.0a1 1.0b5 1.0rc1.dev1 1.0rc1 1.0 1.1.post1") {
		v := testbed.Version(t, spelled)
		got, old := asAny.Pack(v), asText.Pack(v)
		isDraft := spelled == "1.0rc1.dev1"
		if !got.Fits() || !last.Less(got.Number) || got.Lossy() != (isDraft || v.IsPost()) {
			t.Errorf("%s has %+v, after %s", spelled, got, last)
		}
		if old.Fits() == (v.IsDev() || v.IsPost()) || old.Fits() && !isDraft && !old.Number.Equal(got.Number) {
			t.Errorf("%s has %+v as text, and %+v as any", spelled, old, got)
		}
		last = got.Number
	}
}
