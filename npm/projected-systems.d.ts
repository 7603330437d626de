/** The text of www/tables/projected-systems.tsv; scripts/pack-npm.mjs writes the module. */
declare const table: string;
export default table;
