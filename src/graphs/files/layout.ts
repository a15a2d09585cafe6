/** What a grid's rows mean. `top` is the first row of data, and the other numbers are columns. */
export type Layout = MatrixLayout | EdgeLayout | PointLayout;

export interface MatrixLayout {
  readonly format: "matrix";
  readonly top: number;
  /** 1 when each row starts with its label. */
  readonly left: number;
  /** Whether the row above `top` ends with a label for each column. */
  readonly hasHeader: boolean;
}

interface RecordLayout {
  readonly top: number;
  /** The row that names the columns, if one does. A row of units may lie between it and `top`. */
  readonly header?: number;
  readonly width: number;
  readonly weight?: number;
  /** The other columns, which become attributes. */
  readonly extras?: readonly (readonly [name: string, column: number])[];
}

export interface EdgeLayout extends RecordLayout {
  readonly format: "edge-list";
  readonly source: number;
  readonly target: number;
  /** Whether the header names the two ends as a matrix's indices. */
  readonly isIndexed?: boolean;
  /** The nodes that a first line of counts declares. */
  readonly declared?: { readonly first: number; readonly count: number };
}

export interface PointLayout extends RecordLayout {
  readonly format: "coordinates";
  readonly id?: number;
  readonly axes: readonly number[];
}

export type GridFormat = Layout["format"];
