// Everything exported here is kept working in every later release, so the list is short on purpose.
export { InputError, type InputErrorCode } from './common/errors.js';
export { type AgentOptions, type RunningAgent, startAgent } from './edge-agent/agent.js';
export { MobilityModel, type MobilityModelOptions } from './predictors/mobility-model.js';
export { type PredictorScore, scorePredictor } from './predictors/score.js';
export { type ReplayOptions, type ReplayReport, type RunResult, replay } from './replay/replay.js';
export type { Scenario } from './replay/scenario.js';
export { readScenario } from './replay/scenario-file.js';
export { type RunningServer, type ServerOptions, startServer } from './server/server.js';
export type { Statistics } from './server/statistics.js';
export { loadMobility } from './traces/load-mobility.js';
export type { AccessPoint, MobilityTrace } from './traces/mobility-trace.js';
