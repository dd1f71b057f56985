// Package simulation holds only tests. They play a team that uses verpack from day to day,
// on real git repositories, with stand-ins for GitHub and Google Play on loopback. They demand that:
//
//   - the command line, both hooks, --base and the Action each give the oracle's verdict;
//   - no number is given to two builds;
//   - after stamp, check passes, and a second stamp changes nothing.
//
// A second sort of team, in TestHabits, changes its habits and makes slips. It demands that:
//
//   - after a change of habit, allow changes only the settings, the release passes, and a forgotten bump is still refused;
//   - after a slip, allow declines and changes nothing, and no refusal names it.
//
// A third sort, in TestFormFactors, has a phone app and a watch app with ranges of their own. It demands that:
//
//   - stamp keeps each in its range, above all that Google Play has there, and check gives the oracle's verdict.
//
// The first command is seeded and quick. The second runs for the given time, with fresh seeds.
// A failure prints the team's steps, and a seed that the third command plays again.
// With -v, a run lists how often each action and each verdict came up.
//
//	go test ./internal/simulation
//	go test ./internal/simulation -timeout 0 -simulation.for 30m
//	go test ./internal/simulation -rapid.seed SEED
//
// To add an action, write a method in team_test.go, and list it in actions. What the manual says of it
// goes into oracle_test.go, which imports nothing of verpack. The way to run it goes into verpack_test.go.
// For the second sort of team, the actions are in habits_test.go, and the oracle is in habits_oracle_test.go.
// For the third, they are in watch_test.go and watch_oracle_test.go.
package simulation
