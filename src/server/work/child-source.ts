/** All of child.ts as one script, for a bundle, which has no files beside it. The build fills it in. */
export const SOURCE: string = "";
