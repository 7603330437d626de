//! A lab's controls, and the link that holds their values.

use serde::Serialize;

use crate::gnss::Notice;

/// Raise it when a name or a value of a link changes meaning, and convert the older links.
const LINK_VERSION: &str = "1";
const VERSION_KEY: &str = "v";

#[derive(Clone, Debug, Serialize)]
pub struct Control {
    /// Its name in a link.
    key: &'static str,
    pub label: String,
    group: &'static str,
    kind: Kind,
    pub value: String,
    /// The least value, the greatest and the step of a slider or a number.
    range: [f64; 3],
    /// The values and the labels of a choice.
    options: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Slider,
    Number,
    Seed,
    Choice,
    Switch,
    Text,
}

impl Control {
    /// The value as the page shows it.
    pub fn shown(&self) -> &str {
        self.options.iter().find(|option| option.0 == self.value).map_or(&self.value, |option| &option.1)
    }
}

/// Each method declares a control and returns its value: the link's where that is allowed, or else the default.
pub struct Controls<'a> {
    given: &'a [(String, String)],
    group: &'static str,
    pub declared: Vec<Control>,
    pub notices: Vec<Notice>,
}

impl<'a> Controls<'a> {
    pub fn new(given: &'a [(String, String)]) -> Self {
        let mut this = Self { given, group: "", declared: Vec::new(), notices: Vec::new() };
        if let Some(version) = this.given(VERSION_KEY).filter(|&version| version != LINK_VERSION) {
            let message = format!(
                "This link has version {version}, and this Trilane reads version {LINK_VERSION}, so the lab opens \
                 with its usual settings. Update Trilane, or ask for a new link."
            );
            this.notices.push(Notice::warning("link-version", message));
            this.given = &[];
        }
        this
    }

    /// Every value, also the defaults, so that a link outlives a change of default.
    pub fn link(&self) -> Vec<(String, String)> {
        let values = self.declared.iter().map(|control| (control.key.into(), control.value.clone()));
        [(VERSION_KEY.into(), LINK_VERSION.into())].into_iter().chain(values).collect()
    }

    pub fn unused(&self) -> Vec<String> {
        let is_used = |key: &str| key == VERSION_KEY || self.declared.iter().any(|control| control.key == key);
        self.given.iter().map(|(key, _)| key.clone()).filter(|key| !is_used(key)).collect()
    }

    /// The heading of the controls that follow.
    pub fn group(&mut self, heading: &'static str) -> &mut Self {
        self.group = heading;
        self
    }

    pub fn slider(&mut self, key: &'static str, label: &str, range: [f64; 3], default: f64) -> f64 {
        self.number(Kind::Slider, key, label, range, default)
    }

    pub fn integer(&mut self, key: &'static str, label: &str, largest: i32, default: i32) -> i32 {
        self.number(Kind::Number, key, label, [-f64::from(largest), largest.into(), 1.0], default.into()) as i32
    }

    pub fn seed(&mut self) -> u64 {
        self.number(Kind::Seed, "seed", "Seed", [0.0, 999_999_999.0, 1.0], 1.0) as u64
    }

    /// The index of the chosen option, among values and labels.
    pub fn choice(&mut self, key: &'static str, label: &str, options: &[(&str, &str)], default: usize) -> usize {
        let found = self.given(key).map(|given| options.iter().position(|option| option.0 == given));
        if found == Some(None) {
            self.refuse(key, label, "is not among the choices", options[default].1);
        }
        let index = found.flatten().unwrap_or(default);
        let control = self.declare(Kind::Choice, key, label, options[index].0.into());
        control.options = options.iter().map(|&(value, label)| (value.into(), label.into())).collect();
        index
    }

    pub fn switch(&mut self, key: &'static str, label: &str, default: bool) -> bool {
        let on = self.choice(key, label, &[("off", "off"), ("on", "on")], default.into()) == 1;
        self.declared.iter_mut().rev().take(1).for_each(|control| control.kind = Kind::Switch);
        on
    }

    pub fn text(&mut self, key: &'static str, label: &str) -> &'a str {
        let text = self.given(key).unwrap_or_default();
        self.declare(Kind::Text, key, label, text.into());
        text
    }

    fn number(&mut self, kind: Kind, key: &'static str, label: &str, range: [f64; 3], default: f64) -> f64 {
        let [least, greatest, step] = range;
        let allowed = |value: &f64| {
            let steps = (value - least) / step;
            (least..=greatest).contains(value) && (steps - steps.round()).abs() < 1e-6
        };
        let found = self.given(key).map(|given| given.parse().ok().filter(allowed));
        if found == Some(None) {
            let rule = format!("is not a number from {least} to {greatest} in steps of {step}");
            self.refuse(key, label, &rule, &default.to_string());
        }
        let value = found.flatten().unwrap_or(default);
        self.declare(kind, key, label, value.to_string()).range = range;
        value
    }

    fn given(&self, key: &str) -> Option<&'a str> {
        self.given.iter().rfind(|(name, _)| name == key).map(|(_, value)| value.trim())
    }

    fn refuse(&mut self, key: &str, label: &str, cause: &str, instead: &str) {
        let given = self.given(key).unwrap_or_default();
        let message = format!("{label}: \"{given}\" {cause}, so the lab uses {instead}.");
        self.notices.push(Notice::warning("setting-replaced", message));
    }

    fn declare(&mut self, kind: Kind, key: &'static str, label: &str, value: String) -> &mut Control {
        let (group, index) = (self.group, self.declared.len());
        self.declared.push(Control { key, label: label.into(), group, kind, value, range: [0.0; 3], options: vec![] });
        &mut self.declared[index]
    }
}
