package testbed

import (
	"fmt"
	"net/http"
)

// UploadForMac makes these the app's only uploads, all for macOS. It takes the place of Intercept.
func (s *Stores) UploadForMac(uploads ...AppleBuild) {
	s.Intercept = func(w http.ResponseWriter, r *http.Request) bool {
		if r.URL.Path != "/v1/apps/7/buildUploads" {
			return false
		}
		raw(w, http.StatusOK, `{"data": [%s]}`, joinEach(uploads, func(b AppleBuild) string {
			return fmt.Sprintf(`{"attributes": {"cfBundleShortVersionString": %q, "cfBundleVersion": %q, "platform": "MAC_OS"}}`,
				b.Version, b.Number)
		}))
		return true
	}
}
