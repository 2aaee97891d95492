//! A straight line through one operand, which stands for up to three operations with known numbers.

use crate::check::natives::Binary;

/// `(x + before) * factor + after`. Nothing is regrouped, so it rounds exactly as the operations do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    before: Option<f64>,
    factor: Option<f64>,
    after: Option<f64>,
}

impl Line {
    /// The line with one more operation, if it has room for that.
    pub fn then(self, op: Binary, known: f64, known_is_left: bool) -> Option<Self> {
        let (factor, after) = (self.factor, Some(known));
        match op {
            _ if self.after.is_some() => None,
            Binary::Add if self.before.or(factor).is_none() => Some(Self {
                before: Some(known),
                ..self
            }),
            Binary::Add => Some(Self { after, ..self }),
            Binary::Subtract if known_is_left => Some(Self {
                factor: Some(-factor.unwrap_or(1.0)),
                after,
                ..self
            }),
            Binary::Subtract => self.then(Binary::Add, -known, false),
            Binary::Multiply if factor.is_none() => Some(Self {
                factor: Some(known),
                ..self
            }),
            _ => None,
        }
    }

    /// A result that is not finite at any stage is not finite at the end.
    pub fn function(self) -> impl Fn(f64) -> f64 {
        // Only a negative zero can be added to every number without changing it.
        let [before, after] = [self.before, self.after].map(|term| term.unwrap_or(-0.0));
        let factor = self.factor.unwrap_or(1.0);
        move |x| (x + before) * factor + after
    }
}
