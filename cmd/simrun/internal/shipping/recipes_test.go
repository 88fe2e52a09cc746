package shipping_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

const seed, runs = "42", "402" // not a multiple of the number of shards

// A recipe searches an implementation in shards. It returns what merge printed, and where that was.
type recipe func(t *testing.T, sh shell, impl string, status int) (report string, at shell)

func TestLongRecipes(t *testing.T) {
	long(t)
	need(t, "bash")
	bin := t.TempDir()
	shell{dir: checkout}.exits(t, 0, "go", "build", "-o", bin, "./cmd/simrun")
	sh := shell{}.finding(bin)
	for impl, status := range map[string]int{"sup": 0, "broken:rest-for-all": 1} {
		var whole struct{ Digest string }
		result, _ := sh.in(t.TempDir()).exits(t, status, filepath.Join(bin, "simrun"), "search", "--json", "--impl", impl, "--seed", seed, "--runs", runs)
		must(t, json.Unmarshal([]byte(result), &whole))
		for name, run := range map[string]recipe{"parallel": gnuParallel, "github": githubActions, "kubernetes": kubernetes} {
			t.Run(name+"/"+impl, func(t *testing.T) {
				report, at := run(t, sh.in(t.TempDir()), impl, status)
				if whole.Digest == "" || !strings.Contains(report, whole.Digest) {
					t.Errorf("the unsharded digest is %q, but the shards give:\n%s", whole.Digest, report)
				}
				if status != 0 {
					replay := regexp.MustCompile(`simrun replay \S+\.yaml`).FindString(report)
					at.exits(t, 1, "bash", "-c", replay)
				}
			})
		}
	}
}

func gnuParallel(t *testing.T, sh shell, impl string, status int) (string, shell) {
	need(t, "parallel")
	script := filepath.Join(checkout, "docs/recipes/parallel.sh")
	report, _ := sh.with("PARALLEL=", "PARALLEL_HOME="+t.TempDir()).exits(t, status, "bash", script, seed, runs, "4", "--impl", impl)
	return report, sh
}

type workflow struct {
	Env  map[string]string
	Jobs map[string]job
}

type job struct {
	Needs    string
	Strategy struct{ Matrix struct{ Shard []int } }
	Steps    []struct {
		Uses, Run string
		Env, With map[string]string
	}
}

// githubActions gives each job a folder of its own, between which only the artifact steps carry files.
func githubActions(t *testing.T, sh shell, impl string, status int) (report string, at shell) {
	var w workflow
	must(t, yaml.Unmarshal([]byte(read(t, checkout, "docs/recipes/github-actions.yml")), &w))
	w.Env["RUNS"], w.Env["IMPL"] = runs, impl
	artifacts := map[string]string{}
	shards := len(w.Jobs["search"].Strategy.Matrix.Shard)
	run := func(j job, index, status int) {
		expand := strings.NewReplacer(
			"${{ github.run_id }}", seed, "${{ strategy.job-index }}", strconv.Itoa(index), "${{ strategy.job-total }}", strconv.Itoa(shards),
		).Replace
		at = sh.in(t.TempDir())
		for _, step := range j.Steps {
			folder := filepath.Join(at.dir, step.With["path"])
			switch action, _, _ := strings.Cut(step.Uses, "@"); {
			case action == "actions/upload-artifact":
				artifacts[expand(step.With["name"])] = folder
			case action == "actions/download-artifact":
				for name, from := range artifacts {
					if ok, _ := filepath.Match(step.With["pattern"], name); ok {
						must(t, os.MkdirAll(folder, 0o700))
						at.exits(t, 0, "cp", "-R", from+"/.", folder)
					}
				}
			case strings.Contains(step.Run, "simrun "):
				runner := at
				for _, env := range []map[string]string{w.Env, step.Env} {
					for name, value := range env {
						runner = runner.with(name + "=" + expand(value))
					}
				}
				report, _ = runner.exits(t, status, "bash", "-ec", step.Run)
			}
		}
	}
	for index := range shards {
		run(w.Jobs[w.Jobs["merge"].Needs], index, 0)
	}
	run(w.Jobs["merge"], 0, status)
	return report, at
}

type manifest struct {
	Kind string
	Spec struct {
		CompletionMode string `yaml:"completionMode"`
		Completions    int
		Template       struct {
			Spec struct {
				Containers []struct {
					Command []string
					Env     []struct{ Name, Value string }
				}
			}
		}
	}
}

// kubernetes runs each pod's command in one folder, which stands for the volume.
func kubernetes(t *testing.T, sh shell, impl string, status int) (string, shell) {
	run := func(file string, status int) (report string) {
		var m manifest
		for documents := yaml.NewDecoder(strings.NewReader(read(t, checkout, "docs/recipes", file))); m.Kind != "Job"; {
			must(t, documents.Decode(&m))
		}
		container, pod := m.Spec.Template.Spec.Containers[0], sh
		for _, variable := range container.Env {
			pod = pod.with(variable.Name + "=" + variable.Value)
		}
		pod = pod.with("RUNS="+runs, "IMPL="+impl)
		for index := range max(m.Spec.Completions, 1) {
			if m.Spec.CompletionMode == "Indexed" {
				pod = pod.with(fmt.Sprint("JOB_COMPLETION_INDEX=", index))
			}
			report, _ = pod.exits(t, status, container.Command...)
		}
		return report
	}
	run("kubernetes-search.yaml", 0)
	return run("kubernetes-merge.yaml", status), sh
}

// fakeKubectl has each job pending at the first look and ended at the second, and has no log before that.
const fakeKubectl = `#!/usr/bin/env bash
job=${2##*-}
case $1 in
  apply) echo "applied $3" ;;
  get) if [ -e "$STATE/seen-$job" ]; then touch "$STATE/ended-$job"; echo -n "${!job}"; fi; touch "$STATE/seen-$job" ;;
  logs) [ -e "$STATE/ended-$job" ] && echo "the verdict" ;;
esac
`

func TestKubernetesScriptEndsWithItsJobs(t *testing.T) {
	need(t, "bash")
	bin := t.TempDir()
	must(t, os.WriteFile(filepath.Join(bin, "kubectl"), []byte(fakeKubectl), 0o700))
	for _, c := range []struct {
		search, merge, last string
		status              int
	}{
		{"SuccessCriteriaMet Complete", "Complete", "the verdict", 0},
		{"Complete", "FailureTarget Failed", "the verdict", 1},
		{"Failed", "Complete", "applied kubernetes-search.yaml", 3},
	} {
		sh := shell{dir: checkout}.finding(bin).with("STATE="+t.TempDir(), "POLL_SECONDS=0", "search="+c.search, "merge="+c.merge)
		if printed, _ := sh.exits(t, c.status, "bash", "docs/recipes/kubernetes.sh"); !strings.HasSuffix(printed, c.last+"\n") {
			t.Errorf("%+v prints:\n%s", c, printed)
		}
	}
}
