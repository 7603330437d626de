
/** As in src/wasm/fcb.rs. A table is its headings, then its rows. */
export interface NetworkProduct {
  date: string;
  stations: number;
  held: number;
  sets: number;
  series: string[][];
  agreement: string[][];
  fits: string[][];
  charts: [string, Chart][];
  notices: Notice[];
  bias_sinex: string;
  csv: string;
}
