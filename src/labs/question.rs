//! Questions whose answers come from the run on show.

use serde::Serialize;

/// The page gets the question, and neither the answer nor its explanation.
#[derive(Clone, Debug, Serialize)]
pub struct Question {
    /// Stays the same from run to run, while the prompt may name another satellite or band.
    pub id: &'static str,
    prompt: String,
    unit: &'static str,
    /// Empty for a question that takes a number.
    choices: Vec<String>,
    #[serde(skip)]
    pub(super) expected: Expected,
    #[serde(skip)]
    hint: &'static str,
    #[serde(skip)]
    explanation: &'static str,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expected {
    Number {
        value: f64,
        tolerance: f64,
    },
    /// The choices that are right: several where the run leaves them too close to tell apart.
    Choices(Vec<String>),
    /// What must be done before the run has an answer.
    Later(&'static str),
}

/// The verdict on an answer.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Verdict {
    /// `None` when the answer could not be judged.
    pub right: Option<bool>,
    pub feedback: String,
}

impl Question {
    /// Right within 5 % of the value, or within `least_tolerance` if that is more.
    pub fn number(id: &'static str, prompt: &str, unit: &'static str, value: f64, least_tolerance: f64) -> Self {
        let expected = match value.is_finite() {
            true => Expected::Number { value, tolerance: least_tolerance.max(0.05 * value.abs()) },
            false => Expected::Later("This run does not reach such a value. Try easier settings."),
        };
        Self { id, prompt: prompt.into(), unit, choices: Vec::new(), expected, hint: "", explanation: "" }
    }

    /// The choice with the largest value is right, as is any within 5 % of it.
    pub fn largest(id: &'static str, prompt: &str, choices: &[(&str, f64)]) -> Self {
        let most = choices.iter().map(|choice| choice.1).fold(f64::NEG_INFINITY, f64::max);
        let right = choices.iter().filter(|choice| choice.1 == most || choice.1 >= most - 0.05 * most.abs());
        Self {
            choices: choices.iter().map(|choice| choice.0.into()).collect(),
            expected: Expected::Choices(right.map(|choice| choice.0.into()).collect()),
            ..Self::number(id, prompt, "", 0.0, 0.0)
        }
    }

    /// The question has an answer only once the student has set the run up as it says.
    pub fn needs(self, is_set_up: bool, instruction: &'static str) -> Self {
        if is_set_up { self } else { Self { expected: Expected::Later(instruction), ..self } }
    }

    /// What follows a wrong answer, and a right one.
    pub fn teach(self, hint: &'static str, explanation: &'static str) -> Self {
        Self { hint, explanation, ..self }
    }

    pub fn mark(&self, answer: &str) -> Verdict {
        let unjudged = |feedback: &str| Verdict { right: None, feedback: feedback.into() };
        let right = match &self.expected {
            Expected::Later(instruction) => return unjudged(instruction),
            Expected::Choices(_) if answer.is_empty() => return unjudged("Choose an answer first."),
            Expected::Choices(right) => right.iter().any(|choice| choice == answer),
            Expected::Number { value, tolerance } => {
                let digits = answer.trim().trim_end_matches(self.unit).replace(',', ".").replace('\u{2212}', "-");
                match digits.trim().parse::<f64>() {
                    Ok(given) => (given - value).abs() <= *tolerance,
                    Err(_) => return unjudged("Answer with one number, such as 1.5."),
                }
            }
        };
        Verdict { right: Some(right), feedback: if right { self.explanation } else { self.hint }.into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_students_write_them() {
        let question = Question::number("", "", "cm", -6.45, 0.1);
        for answer in ["-6.4", " \u{2212}6,5 ", "-6.45 cm"] {
            assert_eq!(question.mark(answer).right, Some(true), "{answer}");
        }
        assert_eq!(["6.45", "-7", "NaN"].map(|answer| question.mark(answer).right), [Some(false); 3]);
        assert_eq!(["", "six"].map(|answer| question.mark(answer).right), [None; 2]);
        assert_eq!(question.needs(false, "Not yet.").mark("-6.45").right, None);
    }

    #[test]
    fn choices_too_close_to_tell_apart_are_both_right() {
        let question = Question::largest("", "", &[("east", 1.0), ("north", 0.97), ("up", 0.5)]);
        assert_eq!(["east", "north", "up"].map(|answer| question.mark(answer).right), [true, true, false].map(Some));
    }
}
