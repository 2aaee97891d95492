//! The names on the map. A name stands only where its own dot is the nearest; any other is keyed to a list by a number.

use serde::Serialize;
use unicode_width::UnicodeWidthChar;

use super::projection::{HEIGHT, WIDTH};

// Sizes are in the drawing's own units.
const LABEL_HEIGHT: f64 = 16.0;
/// The radius of the disc that holds a number.
const KEY_RADIUS: f64 = 8.0;
/// By how much a name's own dot must be nearer than any other.
const CLEARANCE: f64 = 4.0;

pub(super) type Position = (f64, f64);

/// A dot with a name, which one or more networks have.
#[derive(Debug, Serialize)]
pub(super) struct Place {
    pub(super) name: String,
    pub(super) at: Position,
    pub(super) radius: f64,
    /// The indices of its networks.
    pub(super) layers: Vec<usize>,
}

/// The name of one place, or the number that stands for one or more.
#[derive(Debug, Serialize)]
pub(super) struct PlaceLabel {
    /// The middle of the text.
    at: Position,
    number: Option<usize>,
    places: Vec<Place>,
    layers: Vec<usize>,
}

/// What a text must keep clear of.
#[derive(Default)]
pub(super) struct Obstacles {
    pub(super) dots: Vec<Position>,
    texts: Vec<TextBox>,
}

#[derive(Clone, Copy)]
struct TextBox {
    middle: Position,
    half_width: f64,
}

impl TextBox {
    fn distance_to(self, (x, y): Position) -> f64 {
        let across = (x - self.middle.0).abs() - self.half_width;
        let down = (y - self.middle.1).abs() - LABEL_HEIGHT / 2.0;
        across.max(0.0).hypot(down.max(0.0))
    }
}

fn distance(from: Position, to: Position) -> f64 {
    (from.0 - to.0).hypot(from.1 - to.1)
}

/// A generous estimate, since the reader's font is not known.
pub(super) fn text_width(text: &str) -> f64 {
    let widths = text.chars().map(|letter| match letter {
        'm' | 'w' | 'M' | 'W' => 12.0,
        _ if letter.width() == Some(2) => 13.5,
        _ if letter.is_uppercase() => 9.5,
        'i' | 'j' | 'l' | 'f' | 't' | ' ' | '.' | ',' | '\'' => 4.5,
        _ => 7.3,
    });
    widths.sum()
}

impl Obstacles {
    /// Takes the first of the `middles` at which a text lies inside the frame and covers nothing.
    /// With an `owner`, that dot must also be the nearest, both to the text's edge and to its middle.
    pub(super) fn place(
        &mut self,
        text: &str,
        middles: impl IntoIterator<Item = Position>,
        owner: Option<Position>,
    ) -> Option<Position> {
        let half_width = text_width(text) / 2.0;
        let boxes = middles.into_iter().map(|(x, y)| TextBox {
            middle: (x.round(), y.round()),
            half_width,
        });
        let found = boxes.into_iter().find(|candidate| {
            let (x, y) = candidate.middle;
            let is_clear_of_text = |other: &TextBox| {
                (x - other.middle.0).abs() > half_width + other.half_width + 6.0
                    || (y - other.middle.1).abs() > LABEL_HEIGHT
            };
            let is_clear_of_dot = |dot: &Position| {
                let is_further = |own| {
                    candidate.distance_to(*dot) > candidate.distance_to(own) + CLEARANCE
                        && distance((x, y), *dot) > distance((x, y), own) + CLEARANCE
                };
                Some(*dot) == owner
                    || (candidate.distance_to(*dot) > KEY_RADIUS + 3.0
                        && owner.is_none_or(is_further))
            };
            (half_width..WIDTH - half_width).contains(&x)
                && (LABEL_HEIGHT / 2.0..HEIGHT - LABEL_HEIGHT / 2.0).contains(&y)
                && self.texts.iter().all(is_clear_of_text)
                && self.dots.iter().all(is_clear_of_dot)
        })?;
        self.texts.push(found);
        Some(found.middle)
    }

    /// Gives every place a name or a number. Places too close to tell apart share a number.
    pub(super) fn label(&mut self, places: Vec<Place>) -> Vec<PlaceLabel> {
        let mut clusters: Vec<Vec<Place>> = Vec::new();
        for place in places {
            let apart = |cluster: &Vec<Place>| distance(cluster[0].at, place.at);
            let near = clusters
                .iter_mut()
                .filter(|cluster| apart(cluster) <= 2.0 * KEY_RADIUS);
            match near.min_by(|a, b| apart(a).total_cmp(&apart(b))) {
                Some(cluster) => cluster.push(place),
                None => clusters.push(vec![place]),
            }
        }
        let mut numbers = 1..;
        let labels = clusters.into_iter().map(|places| {
            let beside = match &places[..] {
                [only] => self.place(&only.name, around(only), Some(only.at)),
                _ => None,
            };
            PlaceLabel {
                at: beside.unwrap_or(places[0].at),
                number: beside.is_none().then(|| numbers.next()).flatten(),
                layers: places
                    .iter()
                    .flat_map(|place| place.layers.clone())
                    .collect(),
                places,
            }
        });
        labels.collect()
    }
}

/// The middles of a name to the right and left of its dot, above and below it, and at its corners.
fn around(place: &Place) -> [Position; 8] {
    let across = place.radius + 2.0 + text_width(&place.name) / 2.0;
    let down = place.radius + 1.0 + LABEL_HEIGHT / 2.0;
    let sides = [
        (1.0, 0.0),
        (-1.0, 0.0),
        (0.0, -1.0),
        (0.0, 1.0),
        (0.8, -1.0),
        (-0.8, -1.0),
        (0.8, 1.0),
        (-0.8, 1.0),
    ];
    sides.map(|(x, y)| (place.at.0 + x * across, place.at.1 + y * down))
}
