//! Natives on texts. `stdlib/text.rtc` describes them.

use std::sync::Arc;

use crate::check::natives::OnTexts;
use crate::eval::failure::{EvalResult, Failure};
use crate::eval::math::read_angle;
use crate::eval::{Machine, Value};

impl Machine<'_> {
    pub(in crate::eval) fn on_texts(
        &mut self,
        op: OnTexts,
        [first, second, third]: [Value; 3],
    ) -> EvalResult {
        match op {
            OnTexts::Join => self.join(first, second),
            OnTexts::Characters => {
                let text = self.charged_text(first)?;
                self.list_of_texts(text.split_inclusive(|_| true))
            }
            OnTexts::Split => {
                let (text, separator) = (self.charged_text(first)?, self.charged_text(second)?);
                if separator.is_empty() {
                    return Err(
                        Failure::error("a text cannot be split at an empty separator")
                            .hint("`characters` gives the characters of a text"),
                    );
                }
                self.list_of_texts(text.split(&*separator))
            }
            OnTexts::Trim => {
                let text = self.charged_text(first)?;
                self.new_text(text.trim())
            }
            OnTexts::Uppercase => {
                let text = self.charged_text(first)?;
                self.new_text(&text.to_uppercase())
            }
            OnTexts::ReadNumber => {
                let number = self.charged_text(first)?.trim().parse().ok();
                // Rust also parses "inf" and "NaN".
                Ok(number.and_then(Value::finite).unwrap_or(Value::NONE))
            }
            OnTexts::ReadAngle => {
                let text = self.charged_text(first)?;
                let angle = read_angle(&text, self.heap().text(second), self.heap().text(third));
                Ok(angle.map_or(Value::NONE, Value::number))
            }
        }
    }

    /// A text that is about to be scanned, which counts towards the limit on work.
    fn charged_text(&mut self, text: Value) -> EvalResult<Arc<str>> {
        let text = Arc::clone(self.heap().shared_text(text));
        self.charge(text.len()).map(|()| text)
    }

    fn new_text(&mut self, text: &str) -> EvalResult {
        self.check_room(text.len())?;
        Ok(self.state.heap.add_text(text))
    }

    fn list_of_texts<'t>(&mut self, texts: impl Iterator<Item = &'t str>) -> EvalResult {
        let start = self.stack.len();
        for text in texts {
            let text = self.new_text(text)?;
            self.stack.push(text);
        }
        self.list_from_stack(start)
    }

    fn join(&mut self, list: Value, separator: Value) -> EvalResult {
        let heap = self.heap();
        let length = heap
            .each(list)
            .map(|text| heap.text(text).len() + heap.text(separator).len() + 1)
            .sum();
        // Checked first, because the result can be far larger than the arguments.
        self.check_room(length)?;
        self.charge(length)?;
        let heap = self.heap();
        let texts: Vec<_> = heap.each(list).map(|text| heap.text(text)).collect();
        let text = texts.join(heap.text(separator));
        Ok(self.state.heap.add_text(&text))
    }
}
