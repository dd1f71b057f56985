//go:build real

package real_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/user"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/verpack/verpack/internal/testbed"
)

const forgeUser = "acme"

// giteaSettings takes the user, the folder and the port. It turns off all that would leave loopback.
const giteaSettings = `RUN_USER = %[1]s
WORK_PATH = %[2]s
I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = %[3]d
ROOT_URL = http://127.0.0.1:%[3]d/
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
SQLITE_TIMEOUT = 20000
[security]
INSTALL_LOCK = true
[actions]
ENABLED = false
[cron.update_checker]
ENABLED = false
[picture]
DISABLE_GRAVATAR = true
ENABLE_FEDERATED_AVATAR = false
`

// forge is a real Gitea on loopback, with one user.
type forge struct{ url, token string }

// startForge takes seconds, so subtests share one and each hosts its own repository. It stops when the test ends.
func startForge(t *testing.T) forge {
	t.Helper()
	need(t, "gitea")
	folder, port := testbed.NewFolder(t), freePort()
	folder.Write("app.ini", fmt.Sprintf(giteaSettings, testbed.Must(user.Current()).Username, folder.Dir, port))
	// Gitea keeps its own git settings, which testbed's variables would hide.
	home := shell{folder, t, []string{"HOME=" + folder.Dir}}.withPrograms()
	gitea := func(args ...string) []string {
		return append([]string{"gitea", "--config", filepath.Join(folder.Dir, "app.ini")}, args...)
	}
	home.run(gitea("migrate")...).passes()
	home.run(gitea("admin", "user", "create", "--username", forgeUser, "--email", "test@example.com",
		"--admin", "--random-password", "--must-change-password=false")...).passes()
	token := home.run(gitea("admin", "user", "generate-access-token", "--username", forgeUser, "--scopes", "all", "--raw")...).passes()

	var log strings.Builder
	server := home.command(gitea("web")...)
	server.Stdout, server.Stderr = &log, &log
	server.WaitDelay = time.Second
	server.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} // A test that times out runs no cleanup.
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	f := forge{fmt.Sprintf("http://127.0.0.1:%d", port), token.lastLine()}
	started := false
	t.Cleanup(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
		if !started {
			t.Log(log.String())
		}
	})
	waitFor(t, "Gitea to start", func() bool {
		_, err := f.request(http.MethodGet, f.api()+"/version", "")
		return err == nil
	})
	started = true
	return f
}

func freePort() int {
	listener := testbed.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

func waitFor(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

func (f forge) api() string { return f.url + "/api/v1" }

func (f forge) request(method, address, body string) ([]byte, error) {
	request := testbed.Must(http.NewRequest(method, address, strings.NewReader(body)))
	request.Header.Set("Authorization", "token "+f.token)
	request.Header.Set("Content-Type", "application/json")
	response, err := (&http.Client{Timeout: time.Minute}).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode >= http.StatusMultipleChoices {
		return nil, fmt.Errorf("%s %s: %s: %s", method, address, response.Status, answer)
	}
	return answer, err
}

// logIn leaves the token in a checkout's git settings, as actions/checkout does.
func (f forge) logIn(checkout shell) {
	login := base64.StdEncoding.EncodeToString([]byte("x-access-token:" + f.token))
	checkout.Git("config", "http."+f.url+"/.extraheader", "AUTHORIZATION: basic "+login)
}

// hosted is a private repository on a forge. Its shell is a developer's complete clone.
type hosted struct {
	shell
	forge forge
	name  string // as OWNER/NAME
}

// host makes a private repository with the name of the clone's test, and pushes the clone there.
func (f forge) host(clone shell) hosted {
	clone.t.Helper()
	name := strings.ToLower(strings.ReplaceAll(clone.t.Name(), "/", "-"))
	h := hosted{clone, f, forgeUser + "/" + name}
	format := clone.Git("rev-parse", "--show-object-format")
	h.call(http.MethodPost, f.api()+"/user/repos", fmt.Sprintf(`{"name": %q, "private": true, "object_format_name": %q}`, name, format))
	h.Git("remote", "add", "origin", h.addressWithToken())
	h.push()
	return h
}

func (h hosted) call(method, address, body string) []byte {
	h.t.Helper()
	answer, err := h.forge.request(method, address, body)
	if err != nil {
		h.t.Fatal(err)
	}
	return answer
}

func (h hosted) api() string     { return h.forge.api() + "/repos/" + h.name }
func (h hosted) address() string { return h.forge.url + "/" + h.name + ".git" }

func (h hosted) addressWithToken() string {
	return strings.Replace(h.address(), "://", "://"+forgeUser+":"+h.forge.token+"@", 1)
}

// push pushes every branch and tag.
func (h hosted) push() { h.Git("push", "-q", "origin", "refs/heads/*", "refs/tags/*") }

// refs lists the names of the forge's refs that match a pattern.
func (h hosted) refs(pattern string) (names []string) {
	for line := range strings.Lines(h.Git("ls-remote", "--refs", "origin", pattern)) {
		names = append(names, strings.Fields(line)[1])
	}
	return names
}

// checkout is a new clone as a runner makes it: one commit, no other tag, and no credentials.
func (h hosted) checkout(ref string) shell {
	clone := testbed.NewRepo(h.t, "--object-format="+h.Git("rev-parse", "--show-object-format"))
	local := strings.Replace(ref, "refs/heads/", "refs/remotes/origin/", 1)
	clone.Git("remote", "add", "origin", h.address())
	clone.Git("fetch", "-q", "--no-tags", "--depth=1", h.addressWithToken(), ref+":"+local)
	clone.Git("checkout", "-q", "--detach", local)
	return newShell(h.t, clone).with(h.site()...)
}

// site is the variables that tell a job where its repository is.
func (h hosted) site() []string {
	return []string{
		"GITHUB_SERVER_URL=" + h.forge.url, "GITHUB_API_URL=" + h.forge.api(), "GITHUB_GRAPHQL_URL=" + h.forge.url + "/api/graphql",
		"GITHUB_REPOSITORY=" + h.name,
	}
}

// pushEvent is the variables of a job that the push of a ref has started, with the token as the Action's input.
func (h hosted) pushEvent(ref string) []string {
	return append(h.site(), "GITHUB_ACTIONS=true", "GITHUB_EVENT_NAME=push", "GITHUB_REF="+ref,
		"GITHUB_SHA="+h.Git("rev-parse", ref+"^{commit}"), "INPUT_TOKEN="+h.forge.token)
}

// job is a checkout in which "verpack action" runs as after the push of a ref.
func (h hosted) job(ref string) shell {
	clone := h.checkout(ref)
	return clone.with(h.pushEvent(ref)...).with("GITHUB_WORKSPACE=" + clone.Dir)
}

// waitForTag waits until Gitea has recorded a pushed tag, which it does seconds late.
func (h hosted) waitForTag(tag string) {
	h.t.Helper()
	waitFor(h.t, "Gitea to record "+tag, func() bool {
		var activities []struct {
			Kind string `json:"op_type"`
			Ref  string `json:"ref_name"`
		}
		testbed.Must(0, json.Unmarshal(h.call(http.MethodGet, h.api()+"/activities/feeds", ""), &activities))
		for _, activity := range activities {
			if activity.Kind == "push_tag" && activity.Ref == "refs/tags/"+tag {
				return true
			}
		}
		return false
	})
}

// protectTags lets nobody push the tags that match a pattern, until lift is called.
func (h hosted) protectTags(pattern string) (lift func()) {
	h.t.Helper()
	// Gitea demands somebody who may, so that is a user who never pushes.
	h.call(http.MethodPost, h.forge.api()+"/admin/users", `{"username": "keeper", "email": "keeper@example.com", "password": "only-for-a-test"}`)
	var rule struct{ ID int }
	made := h.call(http.MethodPost, h.api()+"/tag_protections", fmt.Sprintf(`{"name_pattern": %q, "whitelist_usernames": ["keeper"]}`, pattern))
	testbed.Must(0, json.Unmarshal(made, &rule))
	return func() { h.call(http.MethodDelete, fmt.Sprint(h.api(), "/tag_protections/", rule.ID), "") }
}

// asset is a file of a release.
type asset struct{ Tag, Name, Content string }

// assets downloads the files of all releases, drafts included.
func (h hosted) assets() (assets []asset) {
	var releases []struct {
		Tag    string `json:"tag_name"`
		Assets []struct {
			Name    string
			Address string `json:"browser_download_url"`
		}
	}
	testbed.Must(0, json.Unmarshal(h.call(http.MethodGet, h.api()+"/releases", ""), &releases))
	for _, release := range releases {
		for _, file := range release.Assets {
			assets = append(assets, asset{release.Tag, file.Name, string(h.call(http.MethodGet, file.Address, ""))})
		}
	}
	return assets
}
