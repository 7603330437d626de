/** GPS time, as in `2024-02-04T03:00:00`. */
export type GpsTime = string;
export type Triple = [number, number, number];
/** Called with the share that is done, from 0 to 1. */
export type Progress = (share: number) => void;
/** `fixed` only when validated narrow-lane integers determine the position. */
export type Status = "fixed" | "float" | "single-frequency" | "broadcast" | "code";
export type Format = "text" | "json" | "csv" | "pos" | "kml" | "gpx" | "sinex" | "tro" | "html" | "stays" | "marks";
export type ReferenceFrame =
  | "itrf2020" | "itrf2014" | "itrf2008" | "etrf2000" | "etrf2014" | "etrf2020"
  | "nad83" | "nad83-csrs" | "gda2020" | "sirgas2000";
/** A plate of the ITRF2020 plate motion model. */
export type Plate =
  | "amurian" | "antarctic" | "arabian" | "australian" | "caribbean" | "eurasian" | "indian" | "nazca"
  | "north-american" | "nubian" | "pacific" | "south-american" | "somalian";

/** Why the input cannot be solved. The message names the file, the cause and what to do. */
export interface TrilaneError extends Error {
  name: "TrilaneError";
  /** A stable name for programs, such as `products-other-day`. */
  code: string;
}

/** Something that was dropped, substituted or assumed, with the reason. */
export interface Notice {
  code: string;
  message: string;
  severity: "warning" | "note";
}

export interface Options {
  /** RINEX letters among `EGCJR`. By default every system that the inputs support. */
  systems?: string;
  /** The most bands per system. By default all. */
  bands?: number;
  /** `on` by default; `cascade` fixes lane after lane. */
  ar?: "on" | "cascade" | "off";
  /** `static` by default. */
  mode?: "static" | "kinematic";
  /** Adds a backward pass, so that every epoch uses all the data. */
  smooth?: boolean;
  start?: GpsTime;
  /** Exclusive. */
  end?: GpsTime;
  /** 7.5 by default. */
  cutoff_deg?: number;
  /** Model and radome in place of the header's, as in `TRM59800.00 NONE`. */
  antenna?: string;
  /** From the marker to the antenna reference point, in place of the header's. */
  antenna_height_m?: number;
}

/** How to state a result. None of it reaches the solver. */
export interface Presentation {
  /** By default the products' frame. */
  frame?: ReferenceFrame;
  /** A decimal year to move the position to, by the velocity or else by the plate motion model. */
  epoch_year?: number;
  velocity_enu_mm_year?: Triple;
  /** The plate that the station moves with, in place of the one that it lies on. */
  plate?: Plate;
  /** To compare with, in the chosen frame and at the chosen epoch. */
  known_xyz_m?: Triple;
  /** A projected system, as in `EPSG:25832`. Without a `frame`, the result is in the frame of that system. */
  crs?: string;
}

/** A position in a projected system. */
export interface Projected {
  /** As in `EPSG:25832`. */
  crs: string;
  name: string;
  /** In `unit`, whichever axis the system lists first. */
  easting: number;
  northing: number;
  unit: "m" | "ft" | "US ft";
  unit_m: number;
  /** Grid distance over distance on the ellipsoid, eastward and northward. */
  scale_factor_en: [number, number];
  /** From true north clockwise to grid north. */
  convergence_deg: number;
}

export interface Answer {
  marker_name: string;
  status: Status;
  frame: string;
  epoch_year: number;
  velocity_enu_mm_year: Triple | null;
  /** The plate whose modelled motion that velocity is. */
  plate: Plate | null;
  latitude_deg: number;
  longitude_deg: number;
  /** Above the GRS80 ellipsoid. */
  height_m: number;
  xyz_m: Triple;
  uncertainty_95_enu_m: Triple;
  uncertainty_95_xyz_m: Triple;
  ellipse_95: { semi_major_m: number; semi_minor_m: number; azimuth_deg: number };
  /** `null` in the polar caps. */
  utm: { zone: number; hemisphere: "N" | "S"; easting_m: number; northing_m: number; scale_factor: number } | null;
  /** When a `crs` was chosen. */
  projected: Projected | null;
  /** When a geoid grid was among the files. `geoid` is its file's name, and `title` names the height system if that is known. */
  orthometric: { height_m: number; undulation_m: number; geoid: string; title: string | null } | null;
  known: { xyz_m: Triple; error_enu_m: Triple } | null;
  first_epoch: GpsTime;
  last_epoch: GpsTime;
  epochs: number;
  fixed_epochs: number;
  first_fix: GpsTime | null;
  /** About the frame and the geoid; the solution has its own. */
  warnings: Notice[];
}

/** A position as a row of a table, in the chosen frame. */
export interface TablePoint {
  marker_name: string;
  first_epoch: GpsTime;
  last_epoch: GpsTime;
  epochs: number;
  status: Status;
  frame: string;
  epoch_year: number;
  latitude_deg: number;
  longitude_deg: number;
  /** Above the GRS80 ellipsoid. */
  height_m: number;
  xyz_m: Triple;
  uncertainty_95_enu_m: Triple;
  orthometric_height_m: number | null;
  grid: { system: string; easting: number; northing: number; unit: Projected["unit"] } | null;
}

/** A time for which the antenna stood still. */
export interface Stay extends TablePoint {
  duration_s: number;
  /** Whether this is the answer's position. */
  reported: boolean;
  /** This position minus the answer's. */
  from_reported_enu_m: Triple;
  distance_m: number;
}

export interface Quality {
  grade: "good" | "fair" | "poor";
  /** A sentence or two for people. */
  verdict: string;
  /** `name` is for programs and `label` for people; `unit` is empty for a count. */
  figures: { name: string; label: string; value: number; unit: string }[];
}

export interface Epoch {
  time: GpsTime;
  xyz_m: Triple;
  status: Status;
  sigma_enu_m: Triple;
  /** East-north, east-up and north-up. */
  correlation_enu: Triple;
  satellites: number;
  fixed_satellites: number;
  zenith_delay_m: number;
  zenith_delay_sigma_m: number;
  zenith_wet_delay_m: number;
  gradient_en_m: [number, number];
  gradient_sigma_en_m: [number, number];
  clock_m: number;
}

export interface NamedBytes {
  name: string;
  content: Uint8Array<ArrayBuffer>;
}

export interface Exported extends NamedBytes {
  /** The media type. */
  type: string;
}

export interface Summary {
  schema: number;
  files: FileSummary[];
  stations: StationSummary[];
  /** Without a `required` one there is no solution at all. */
  missing: { kind: "observations" | "orbits" | "clocks" | "biases" | "antennas"; required: boolean; message: string }[];
  /** Those with a calibration, as the `antenna` option takes them. */
  receiver_antennas: string[];
  warnings: Notice[];
}

export interface FileSummary {
  /** A member of an archive is named `archive/path`. */
  name: string;
  /** `observations`, `orbits`, `clocks`, `biases`, `antennas`, `archive`, `ignored` and so on. */
  kind: string;
  format: string;
  description: string;
  first: GpsTime | null;
  last: GpsTime | null;
  interval_s: number | null;
  /** The antenna model that a product's header names. */
  antenna_model: string | null;
  bytes: number;
  sha256: string;
}

export interface StationSummary {
  marker: string;
  files: string[];
  receiver: string;
  antenna: string;
  radome: string;
  antenna_height_m: number;
  approximate_xyz_m: Triple | null;
  first: GpsTime;
  last: GpsTime;
  interval_s: number | null;
  epochs: number;
  /** From 0 to 1. */
  completeness: number;
  gaps: number;
  slips: number;
  signals: {
    system: string;
    band: string;
    types: string[];
    satellites: number;
    observations: number;
    completeness: number;
    slips: number;
  }[];
  /** One, unless the marker was observed on several days. `start` and `end` are the options that solve each alone. */
  days: { start: GpsTime; end: GpsTime; epochs: number; antenna: string; radome: string; antenna_height_m: number }[];
}
