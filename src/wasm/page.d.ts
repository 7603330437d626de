
export interface Row {
  label: string;
  value: string;
  uncertainty: string;
}

export interface Statement {
  verdict: string;
  datum: string;
  position: Row[];
  session: Row[];
  quality: { grade: Quality["grade"]; text: string; figures: [label: string, value: string][] } | null;
  /** A sentence and a table, where the antenna stood in several places. */
  reported_stay: string | null;
  stays: TextTable | null;
  /** How many event marks the solved observations have. */
  marks: number;
  /** What the plots measure from, in the products' frame. */
  origin_xyz_m: Triple;
  /** Latitude and longitude in the products' frame, which is what maps use. */
  map_place_deg: [number, number];
}

export interface TextTable {
  headings: string[];
  rows: string[][];
}

/** As in src/report/campaign.rs. */
export interface CampaignEntry extends TablePoint {
  mode: "static" | "kinematic";
  quality: Quality["grade"] | null;
  stays: number;
  warnings: Notice[];
}

export interface CampaignInput {
  positions: CampaignEntry[];
  unsolved: { marker_name: string; first_epoch: GpsTime; message: string }[];
}

export interface CampaignStatement {
  title: string;
  positions: TextTable;
  means: TextTable | null;
  /** East, north and up for each row of `means`. */
  charts: Chart[][];
  warnings: Notice[];
}

export type Range = [number, number];
export type Layout = "plain" | "map" | "sky";
export type ChartKind =
  | "east" | "north" | "up" | "track" | "sky" | "satellites" | "signals" | "lanes"
  | "phase-residuals" | "code-residuals" | "zenith-delay";

/** As in src/plot/chart.rs. */
export interface Chart {
  title: string;
  layout?: Layout;
  x: Axis;
  y: Axis;
  series: Series[];
}

export interface Axis {
  label?: string;
  unit?: string;
  scale?: "number" | "log" | "time" | { names: string[] };
  range?: Range | null;
}

export interface Series {
  name?: string;
  detail?: string;
  colour?: "blue" | "orange" | "green" | "purple" | "sky" | "vermilion" | "grey" | "ink";
  mark?: "line" | "hairline" | "dots" | "crosses" | "bars" | "band" | "label";
  x: number[] | Float64Array;
  y: number[] | Float64Array;
  spread?: number[] | Float64Array;
}

/** As in src/plot/frame.rs. */
export interface View {
  width: number;
  height: number;
  density: number;
  theme: "light" | "dark";
  x?: Range;
  y?: Range;
}

export interface Frame {
  left: number;
  top: number;
  width: number;
  height: number;
  x: Range;
  y: Range;
  layout: Layout;
}

export interface Hover {
  left: number;
  top: number;
  lines: string[];
}

export type Refusal = Pick<TrilaneError, "code" | "message">;

/** As in src/catalogue. */
export interface Plan {
  span: { start: GpsTime; end: GpsTime };
  sets: ProductSet[];
  common: WantedFile[];
  antennas: WantedFile[];
  outlook: string | null;
  notices: Notice[];
}

export interface ProductSet {
  id: string;
  title: string;
  grade: "final" | "rapid" | "same-day";
  due: string | null;
  awaited: boolean;
  files: WantedFile[];
  antennas: WantedFile | null;
  notice: Notice | null;
}

export interface WantedFile {
  name: string;
  kind: string;
  required: boolean;
  at_hand: string[];
  sources: { url: string; name: string; cors: boolean; relay: string | null }[];
  sha256: string | null;
  renew_before: GpsTime | null;
}

export interface RealExample {
  id: string;
  title: string;
  credit: string;
  known_xyz_m: Triple | null;
  moves: boolean;
  files: WantedFile[];
}

export interface ListedGeoid {
  id: string;
  title: string;
  covers: boolean;
}

export interface ConvertOptions {
  start?: GpsTime;
  end?: GpsTime;
  interval_s?: number;
  marker?: string;
  antenna?: string;
  antenna_height_m?: number;
  hatanaka?: boolean;
}

export interface Converted {
  /** Without its ending. */
  name: string;
  description: string;
  /** The broadcast ephemerides as a RINEX file, if there are any. */
  navigation: string | null;
  notices: Notice[];
}
