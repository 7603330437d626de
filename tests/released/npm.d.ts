/// <reference lib="esnext.disposable" />
/** GPS time, as in `2024-02-04T03:00:00`. */
export type GpsTime = string;
export type Triple = [number, number, number];
/** Called with the share that is done, from 0 to 1. */
export type Progress = (share: number) => void;
/** `fixed` only when validated narrow-lane integers determine the position. */
export type Status = "fixed" | "float" | "single-frequency" | "broadcast" | "code";
export type Format = "text" | "json" | "csv" | "pos" | "kml" | "gpx" | "sinex" | "tro" | "html";
export type ReferenceFrame = "itrf2020" | "itrf2014" | "itrf2008" | "etrf2000" | "nad83" | "gda2020";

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
  /** RINEX letters among `EGCJ`. By default every system that the inputs support. */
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
  /** A decimal year to move the position to; needs the velocity. */
  epoch_year?: number;
  velocity_enu_mm_year?: Triple;
  /** To compare with, in the chosen frame and at the chosen epoch. */
  known_xyz_m?: Triple;
}

export interface Answer {
  marker_name: string;
  status: Status;
  frame: string;
  epoch_year: number;
  velocity_enu_mm_year: Triple | null;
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
  /** When a geoid grid was among the files. */
  orthometric: { height_m: number; undulation_m: number; geoid: string } | null;
  known: { xyz_m: Triple; error_enu_m: Triple } | null;
  first_epoch: GpsTime;
  last_epoch: GpsTime;
  epochs: number;
  fixed_epochs: number;
  first_fix: GpsTime | null;
  /** About the frame and the geoid; the solution has its own. */
  warnings: Notice[];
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
}





/**
 * Collects input files of any kind, recognised by content.
 */
export class Intake {
    free(): void;
    [Symbol.dispose](): void;
    /**
     * Reads a file or an archive. A `Blob` is streamed, which needs a web worker.
     * After a `TrilaneError`, what was added before is unchanged.
     */
    add(name: string, content: Uint8Array | Blob, progress?: Progress): void;
    /**
     * An intake with no files.
     */
    constructor();
    /**
     * What has been read, and what a solution still needs.
     */
    summary(): Summary;
}


/**
 * Stations and products, ready to be solved any number of times.
 */
export class Session {
    free(): void;
    [Symbol.dispose](): void;
    /**
     * Uses the intake up.
     */
    constructor(intake: Intake);
    /**
     * Solves a station, which may be left out when there is only one. Throws a `TrilaneError` when it cannot.
     */
    solve(options?: Options, station?: string, progress?: Progress): Solution;
    /**
     * The marker names.
     */
    stations(): string[];
}


/**
 * The result of a run.
 */
export class Solution {
    private constructor();
    free(): void;
    [Symbol.dispose](): void;
    /**
     * The position with its uncertainty, in the products' frame or a chosen one.
     */
    answer(presentation?: Presentation): Answer;
    /**
     * The estimate at each epoch, in the products' frame.
     */
    epochs(): Epoch[];
    /**
     * The solution as a file.
     */
    export(format: Format, presentation?: Presentation): Exported;
    /**
     * What was dropped, substituted or assumed.
     */
    warnings(): Notice[];
}


/**
 * The files of a synthetic station: observations and products, simulated from a fixed seed.
 */
export function example(): NamedBytes[];

/** Loads the wasm module, from its address or bytes if it is not where the package put it. Call it first. */
export default function init(wasm?: string | URL | Uint8Array): Promise<void>;
