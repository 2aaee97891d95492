//! Physical dimensions, as products of powers.

/// Exponents are stored as multiples of 1 / `PARTS`, so that every root up to the tenth is exact.
const PARTS: i64 = 2520;

/// Something that a dimension is a power of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Base {
    /// A unit that was declared without a value, as an index of `Units::bases`.
    Unit(usize),
    /// Decibels as a factor, as in a loss per length.
    Decibel,
    /// A generic parameter of the rule being checked.
    Generic(usize),
}

/// A rational exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exponent(i64);

impl Exponent {
    pub const ONE: Self = Self(PARTS);
    pub const MINUS_ONE: Self = Self(-PARTS);

    /// The exponent for a simple fraction of magnitude up to 100.
    #[expect(
        clippy::cast_possible_truncation,
        reason = "the number is small and whole"
    )]
    pub fn new(number: f64) -> Option<Self> {
        let parts = number * Self(PARTS).parts();
        (number.abs() <= 100.0 && (parts - parts.round()).abs() < 1e-9)
            .then(|| Self(parts.round() as i64))
    }

    #[expect(clippy::cast_precision_loss, reason = "real exponents are small")]
    fn parts(self) -> f64 {
        self.0 as f64
    }

    pub fn value(self) -> f64 {
        self.parts() / Self::ONE.parts()
    }
}

/// A product of powers of bases, in their order. The empty product is a plain number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dimension(Vec<(Base, Exponent)>);

impl Dimension {
    pub const NONE: Self = Self(Vec::new());

    pub fn of(base: Base) -> Self {
        Self(vec![(base, Exponent::ONE)])
    }

    pub fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    pub fn factors(&self) -> &[(Base, Exponent)] {
        &self.0
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut factors = self.0.clone();
        for &(base, exponent) in &other.0 {
            match factors.binary_search_by_key(&base, |factor| factor.0) {
                Ok(at) => factors[at].1.0 = factors[at].1.0.saturating_add(exponent.0),
                Err(at) => factors.insert(at, (base, exponent)),
            }
        }
        factors.retain(|factor| factor.1.0 != 0);
        Self(factors)
    }

    pub fn over(&self, other: &Self) -> Self {
        let inverse = other
            .0
            .iter()
            .map(|&(base, exponent)| (base, Exponent(exponent.0.saturating_neg())));
        self.times(&Self(inverse.collect()))
    }

    /// The dimension raised to a power, if its exponents stay simple fractions.
    pub fn power(&self, exponent: Exponent) -> Option<Self> {
        self.scaled(exponent.0, PARTS)
    }

    /// The dimension that gives this one when it is raised to a power.
    pub fn root(&self, exponent: Exponent) -> Option<Self> {
        self.scaled(PARTS, exponent.0)
    }

    fn scaled(&self, numerator: i64, denominator: i64) -> Option<Self> {
        let mut factors = Vec::new();
        for &(base, exponent) in &self.0 {
            let product = exponent.0.checked_mul(numerator)?;
            if product.checked_rem(denominator)? != 0 {
                return None;
            }
            if product != 0 {
                factors.push((base, Exponent(product / denominator)));
            }
        }
        Some(Self(factors))
    }
}
