/** The text of pulser-bridge.py, for a bundle, which has no files beside it. The build fills it in. */
export const SOURCE: string = "";
