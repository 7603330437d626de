//! The table of many positions. Its rows come from whichever workers solved them.

use js_sys::{Array, Object, Reflect};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use super::api::{Solution, exported};
use super::convert::{chart_to_js, from_js, to_js};
use crate::gnss::{Error, Notice};
use crate::report::{Campaign, Entry, Format, Table, Unsolved, write_campaign};

#[wasm_bindgen(js_name = entryOf, unchecked_return_type = "CampaignEntry")]
pub fn entry_of(
    solution: &Solution,
    #[wasm_bindgen(unchecked_param_type = "Presentation")] presentation: Object,
) -> Result<JsValue, Error> {
    to_js(&solution.report(Some(presentation))?.entry())
}

fn campaign(input: JsValue) -> Result<Campaign, Error> {
    #[derive(Deserialize)]
    struct Input {
        positions: Vec<Entry>,
        unsolved: Vec<Unsolved>,
    }
    from_js(input).map(|Input { positions, unsolved }| Campaign::new(positions, unsolved))
}

#[wasm_bindgen(js_name = campaignStatement, unchecked_return_type = "CampaignStatement")]
pub fn campaign_statement(
    #[wasm_bindgen(unchecked_param_type = "CampaignInput")] input: JsValue,
) -> Result<JsValue, Error> {
    #[derive(Serialize)]
    struct Statement<'a> {
        title: String,
        positions: Table,
        means: Option<Table>,
        warnings: &'a [Notice],
    }
    let campaign = campaign(input)?;
    let (title, positions, means) = (campaign.title(), campaign.positions_table(), campaign.means_table());
    let statement = to_js(&Statement { title, positions, means, warnings: &campaign.warnings })?;
    let charts = campaign.repeatability.iter().map(|marker| marker.charts().into_iter().map(chart_to_js).collect());
    let charts = charts.collect::<Result<Vec<Array>, Error>>()?;
    let _ = Reflect::set(&statement, &"charts".into(), &Array::from_iter(charts));
    Ok(statement)
}

#[wasm_bindgen(js_name = exportCampaign, unchecked_return_type = "Exported")]
pub fn export_campaign(
    #[wasm_bindgen(unchecked_param_type = "CampaignInput")] input: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Format")] format: JsValue,
) -> Result<JsValue, Error> {
    let (campaign, format): (_, Format) = (campaign(input)?, from_js(format)?);
    exported(&format!("positions.{}", format.extension()), format, |out| write_campaign(&campaign, format, out))
}
