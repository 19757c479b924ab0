/** Names every test that was skipped or needed a second try. In CI, where nothing may be missing, a skip fails the run. */
export default class SkipReporter {
  onTestRunEnd(modules) {
    const tests = modules.flatMap((module) => [...module.children.allTests()]);
    const inState = (state) => tests.filter((test) => test.result().state === state);
    const skipped = inState('skipped');
    for (const test of skipped) console.log(`skipped: ${test.fullName}`);
    for (const test of tests) if (test.diagnostic()?.flaky) console.log(`passed only when run again: ${test.fullName}`);
    if (skipped.length > 0 && process.env.ROAMCACHE_NO_SKIPS) {
      console.log('A skipped test is a failure here (ROAMCACHE_NO_SKIPS is set).');
      process.exitCode = 1;
    }
    console.log(`${inState('passed').length} passed, ${inState('failed').length} failed, ${skipped.length} skipped`);
  }
}
