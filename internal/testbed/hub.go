package testbed

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// The repository that a Hub serves, and the token that it takes.
const (
	HubRepository = "octo/widget"
	HubToken      = "hub-secret"
)

// Hub stands in for a GitHub Enterprise server: git over HTTP, and the releases API.
type Hub struct {
	*httptest.Server
	// Intercept, if set, may answer a request in the hub's place.
	Intercept func(w http.ResponseWriter, r *http.Request) (answered bool)
	Releases  []*Release // newest first
	Requests  []string   // each as "METHOD path"
	// Git is git over HTTP alone. It asks for no token, and serves many requests at once.
	Git http.Handler
	// IsGitea serves an asset only at its link.
	IsGitea bool

	lock   sync.Mutex
	lastID int
}

// Release is a release, as the API shows it.
type Release struct {
	ID         int      `json:"id"`
	Tag        string   `json:"tag_name"`
	Commit     string   `json:"target_commitish"`
	Draft      bool     `json:"draft"`
	Prerelease bool     `json:"prerelease"`
	Immutable  bool     `json:"immutable"`
	UploadURL  string   `json:"upload_url"`
	Assets     []*Asset `json:"assets"`
}

// Asset is a release's file.
type Asset struct {
	ID      int    `json:"id"`
	Name    string `json:"name"`
	State   string `json:"state"`
	Size    int    `json:"size"`
	Link    string `json:"browser_download_url"`
	Content string `json:"-"`
}

// NewHub serves the repository in gitDir, with the environment env for git.
func NewHub(gitDir string, env []string) *Hub {
	h := &Hub{}
	git, _ := exec.LookPath("git")
	backend := &cgi.Handler{
		Path: git, Args: []string{"http-backend"}, Root: "/" + HubRepository, Stderr: io.Discard,
		Env: append(slices.Clone(env), "GIT_PROJECT_ROOT="+gitDir, "GIT_HTTP_EXPORT_ALL=1", "REMOTE_USER=hub"),
	}
	h.Git = backend
	const api = "/api/v3/repos/" + HubRepository + "/releases"
	mux := http.NewServeMux()
	mux.Handle("/"+HubRepository+"/", backend)
	mux.HandleFunc("GET "+api, h.list)
	mux.HandleFunc("POST "+api, h.create)
	mux.HandleFunc("DELETE "+api+"/{id}", h.delete)
	mux.HandleFunc(api+"/{first}/{second...}", h.below)
	mux.HandleFunc("GET /attachments/{id}", h.attachment)
	mux.HandleFunc("POST /api/uploads/repos/"+HubRepository+"/releases/{first}/assets", h.upload)
	h.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h.lock.Lock()
		defer h.lock.Unlock()
		h.Requests = append(h.Requests, r.Method+" "+r.URL.Path)
		_, password, _ := r.BasicAuth()
		switch {
		case h.Intercept != nil && h.Intercept(w, r):
		case password != HubToken && r.Header.Get("Authorization") != "Bearer "+HubToken:
			w.Header().Set("WWW-Authenticate", `Basic realm="hub"`)
			Reply(w, http.StatusUnauthorized, Message{"Bad credentials"})
		default:
			mux.ServeHTTP(w, r)
		}
	}))
	return h
}

// Message is the body of the API's errors.
type Message struct {
	Message string `json:"message"`
}

// Reply answers with JSON.
func Reply[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // The client's failure is the test's to notice.
}

// Add adds a release.
func (h *Hub) Add(release Release) *Release {
	h.lastID++
	release.ID = h.lastID
	release.UploadURL = fmt.Sprintf("%s/api/uploads/repos/%s/releases/%d/assets{?name,label}",
		h.URL, HubRepository, release.ID)
	h.Releases = slices.Insert(h.Releases, 0, &release)
	return &release
}

// Attach adds an asset to a release.
func (h *Hub) Attach(release *Release, asset Asset) *Asset {
	h.lastID++
	asset.ID = h.lastID
	asset.Link = fmt.Sprintf("%s/attachments/%d", h.URL, asset.ID)
	asset.Size = len(asset.Content)
	release.Assets = append(release.Assets, &asset)
	return &asset
}

func page[T any](h *Hub, w http.ResponseWriter, r *http.Request, all []T) {
	const size = 100
	number, _ := strconv.Atoi(r.FormValue("page"))
	start := min(max(number-1, 0)*size, len(all))
	if start+size < len(all) {
		w.Header().Set("Link", fmt.Sprintf(`<%s%s?page=%d>; rel="next"`, h.URL, r.URL.Path, max(number, 1)+1))
	}
	Reply(w, http.StatusOK, append([]T{}, all[start:min(start+size, len(all))]...))
}

func (h *Hub) list(w http.ResponseWriter, r *http.Request) {
	const lastPage = 10
	if number, _ := strconv.Atoi(r.FormValue("page")); number > lastPage {
		Reply(w, http.StatusUnprocessableEntity, Message{"Only the first 1000 results are available."})
		return
	}
	page(h, w, r, h.Releases)
}

func (h *Hub) attachment(w http.ResponseWriter, r *http.Request) {
	for _, release := range h.Releases {
		for _, asset := range release.Assets {
			if h.IsGitea && strconv.Itoa(asset.ID) == r.PathValue("id") {
				_, _ = io.WriteString(w, asset.Content)
				return
			}
		}
	}
	http.NotFound(w, r)
}

func (h *Hub) create(w http.ResponseWriter, r *http.Request) {
	var release Release
	if err := json.NewDecoder(r.Body).Decode(&release); err != nil {
		Reply(w, http.StatusBadRequest, Message{err.Error()})
		return
	}
	Reply(w, http.StatusCreated, h.Add(release))
}

func (h *Hub) delete(w http.ResponseWriter, r *http.Request) {
	h.Releases = slices.DeleteFunc(h.Releases, func(release *Release) bool {
		return strconv.Itoa(release.ID) == r.PathValue("id")
	})
	w.WriteHeader(http.StatusNoContent)
}

// below serves tags/TAG, ID/assets and assets/ID, whose patterns overlap.
func (h *Hub) below(w http.ResponseWriter, r *http.Request) {
	first := r.PathValue("first")
	second := r.PathValue("second")
	for _, release := range h.Releases {
		i := slices.IndexFunc(release.Assets, func(a *Asset) bool {
			return first == "assets" && second == strconv.Itoa(a.ID)
		})
		switch {
		case first == "tags" && second == release.Tag && !release.Draft:
			Reply(w, http.StatusOK, release)
		case first == strconv.Itoa(release.ID) && second == "assets":
			page(h, w, r, release.Assets)
		case i >= 0 && r.Method == http.MethodDelete:
			release.Assets = slices.Delete(release.Assets, i, i+1)
			w.WriteHeader(http.StatusNoContent)
		case i >= 0 && !h.IsGitea:
			_, _ = io.WriteString(w, release.Assets[i].Content)
		default:
			continue
		}
		return
	}
	Reply(w, http.StatusNotFound, Message{"Not Found"})
}

func (h *Hub) upload(w http.ResponseWriter, r *http.Request) {
	release := h.Releases[slices.IndexFunc(h.Releases,
		func(release *Release) bool { return strconv.Itoa(release.ID) == r.PathValue("first") })]
	name := r.URL.Query().Get("name")
	content, _ := io.ReadAll(r.Body)
	switch {
	case release.Immutable:
		Reply(w, http.StatusUnprocessableEntity, Message{"Cannot upload assets to an immutable release."})
	case slices.ContainsFunc(release.Assets, func(a *Asset) bool { return strings.EqualFold(a.Name, name) }):
		Reply(w, http.StatusUnprocessableEntity,
			json.RawMessage(`{"message": "Validation Failed", "errors": [{"code": "already_exists"}]}`))
	default:
		Reply(w, http.StatusCreated, h.Attach(release, Asset{Name: name, State: "uploaded", Content: string(content)}))
	}
}
