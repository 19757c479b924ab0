// Everything exported here is kept working in every later release, so the list is short on purpose.
export { InputError, type InputErrorCode } from './common/errors.js';
export { type DashboardServerOptions as ServerOptions, startServer } from './dashboard/server.js';
export { type AgentOptions, type RunningAgent, startAgent } from './edge-agent/agent.js';
export { registerStrategy } from './placement/strategies.js';
export type { Strategy } from './placement/strategy.js';
export { type Plan, type PlanOptions, plan } from './plan/plan.js';
export { MobilityModel, type MobilityModelOptions } from './predictors/mobility-model.js';
export type { Predictor } from './predictors/predictor.js';
export { registerPredictor } from './predictors/predictors.js';
export { type PredictorScore, scorePredictor } from './predictors/score.js';
export { type ReplayOptions, type ReplayReport, type RunResult, replay } from './replay/replay.js';
export type { Scenario } from './replay/scenario.js';
export { readScenario, readSweep } from './replay/scenario-file.js';
export { type SweepOptions, type SweepReport, type SweepScenario, sweep } from './replay/sweep/sweep.js';
export type { RunningServer } from './server/server.js';
export type { Statistics } from './server/statistics.js';
export { loadMobility } from './traces/load-mobility.js';
export type { AccessPoint, MobilityTrace } from './traces/mobility-trace.js';
