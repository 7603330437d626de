// The origin of a static site's relay, as in https://trilane-relay.example.workers.dev. Set it with
// scripts/set-relay.mjs, which also lets the pages' content security policy reach it.

/** @type {string} */
export const RELAY = "";
