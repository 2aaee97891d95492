//! Natives that call a function.

use crate::check::names::View;
use crate::check::natives::{Binary, OverItems, OverPoints};
use crate::check::tree::Function;
use crate::check::types::Bound;
use crate::eval::failure::{EvalResult, Failure};
use crate::eval::math::{self, Grouping, Resolution, Spectrum};
use crate::eval::natives::binary;
use crate::eval::{Event, Items, Machine, Value};

/// An `x => …`, original or specialized.
pub(crate) trait Callable {
    fn apply(&self, machine: &mut Machine<'_>, argument: Value) -> EvalResult;

    /// Whether a call may add to the heap.
    fn stores(&self) -> bool;

    /// Whether its result lives outside the heap.
    fn gives_scalar(&self) -> bool;
}

impl Callable for Function {
    #[inline]
    fn apply(&self, machine: &mut Machine<'_>, argument: Value) -> EvalResult {
        machine.charge(self.steps)?;
        machine.tell(Event::Turn);
        machine.stack[machine.base + self.param.slot] = argument;
        machine.eval(&self.body)
    }

    fn stores(&self) -> bool {
        true
    }

    fn gives_scalar(&self) -> bool {
        self.ty.bound() != Bound::Any
    }
}

impl Machine<'_> {
    /// Calls a function whose result lives outside the heap, and frees what it made.
    #[inline]
    pub(super) fn apply_briefly(
        &mut self,
        function: &impl Callable,
        argument: Value,
    ) -> EvalResult {
        if function.stores() {
            self.apply_and_release(function, argument)
        } else {
            function.apply(self, argument)
        }
    }

    fn apply_and_release(&mut self, function: &impl Callable, argument: Value) -> EvalResult {
        let extent = self.heap().extent();
        let value = function.apply(self, argument)?;
        self.state.heap.release(extent);
        Ok(value)
    }

    /// Calls the function of a search with an argument that lives only for the call.
    ///
    /// A search keeps no notes or sources, since most belong to points that it rejects.
    pub(super) fn probe(
        &mut self,
        function: &impl Callable,
        argument: impl FnOnce(&mut Self) -> Value,
    ) -> EvalResult {
        let (extent, first_annotation) = (self.heap().extent(), self.annotations.len());
        let argument = argument(self);
        let value = function.apply(self, argument)?;
        self.state.heap.release(extent);
        self.annotations.truncate(first_annotation);
        Ok(value)
    }

    /// Runs one turn of a loop, whose annotations begin at `first_annotation`, and keeps those free of repeats.
    #[inline]
    fn turn(
        &mut self,
        first_annotation: usize,
        turn: impl FnOnce(&mut Self) -> EvalResult,
    ) -> EvalResult {
        let before = self.annotations.len();
        let value = turn(self)?;
        if self.annotations.len() > before {
            self.dedup_annotations(first_annotation)?;
        }
        Ok(value)
    }

    /// The result, and the index of the item that decided it if one did.
    pub(in crate::eval) fn over_items(
        &mut self,
        op: OverItems,
        list: Value,
        function: &impl Callable,
    ) -> EvalResult<(Value, Option<usize>)> {
        let items = self.heap().items(list);
        let op = match op {
            OverItems::LargestIfAny if items.len() == 0 => return Ok((Value::NONE, None)),
            OverItems::LargestIfAny => OverItems::Largest,
            _ => op,
        };
        if matches!(
            op,
            OverItems::Max | OverItems::Min | OverItems::Largest | OverItems::Smallest
        ) {
            let (index, best) = self.select(
                items,
                function,
                matches!(op, OverItems::Max | OverItems::Largest),
            )?;
            let value = if matches!(op, OverItems::Max | OverItems::Min) {
                best
            } else {
                items.get(self.heap(), index)
            };
            return Ok((value, Some(index)));
        }
        if op == OverItems::Sum {
            return Ok((self.sum(items, function)?, None));
        }
        let (start, first_annotation) = (self.stack.len(), self.annotations.len());
        for index in 0..items.len() {
            let item = items.get(self.heap(), index);
            let value = self.turn(first_annotation, |machine| match op {
                OverItems::Map | OverItems::GroupBy | OverItems::DistinctBy
                    if !function.gives_scalar() =>
                {
                    function.apply(machine, item)
                }
                OverItems::Survey => function
                    .apply(machine, item)
                    .inspect(|_| machine.annotations.truncate(first_annotation)),
                _ => machine.apply_briefly(function, item),
            })?;
            match op {
                OverItems::Map | OverItems::Survey | OverItems::GroupBy | OverItems::DistinctBy => {
                    self.stack.push(value);
                }
                OverItems::Filter | OverItems::Count if value.is_true() => self.stack.push(item),
                OverItems::Any | OverItems::All if value.is_true() == (op == OverItems::Any) => {
                    return Ok((value, Some(index)));
                }
                _ => {}
            }
        }
        let value = match op {
            OverItems::Map | OverItems::Survey | OverItems::Filter => {
                self.list_from_stack(start)?
            }
            OverItems::GroupBy => {
                let keys = self.list_from_stack(start)?;
                self.group(list, keys)?
            }
            OverItems::DistinctBy => {
                let keys = self.list_from_stack(start)?;
                self.distinct(list, keys)?
            }
            OverItems::Count => Value::count(self.stack.drain(start..).len()),
            _ => Value::truth(op == OverItems::All),
        };
        Ok((value, None))
    }

    fn sum(&mut self, items: Items, function: &impl Callable) -> EvalResult {
        let (mut sum, first_annotation) = (0.0, self.annotations.len());
        for index in 0..items.len() {
            let item = items.get(self.heap(), index);
            let term = self.turn(first_annotation, |machine| {
                machine.apply_briefly(function, item)
            })?;
            sum += term.as_number();
        }
        binary(Binary::Add, sum, 0.0)
    }

    /// The first item with the extreme value, whose annotations alone are kept.
    fn select(
        &mut self,
        items: Items,
        function: &impl Callable,
        wants_largest: bool,
    ) -> EvalResult<(usize, Value)> {
        let first_annotation = self.annotations.len();
        let mut best: Option<(usize, Value)> = None;
        for index in 0..items.len() {
            let kept = self.annotations.len();
            let value = self.apply_briefly(function, items.get(self.heap(), index))?;
            let beats = |best: f64| {
                if wants_largest {
                    value.as_number() > best
                } else {
                    value.as_number() < best
                }
            };
            if best.is_none_or(|best| beats(best.1.as_number())) {
                best = Some((index, value));
                if kept > first_annotation {
                    self.annotations.drain(first_annotation..kept);
                }
            } else {
                self.annotations.truncate(kept);
            }
        }
        best.ok_or_else(|| {
            Failure::error("an empty list has no largest or smallest item")
                .hint("test `count(…) > 0` first")
        })
    }

    pub(in crate::eval) fn over_points(
        &mut self,
        op: OverPoints,
        [first, second, _]: [Value; 3],
        function: &impl Callable,
    ) -> EvalResult {
        let (low, high) = (first.as_number(), second.as_number());
        let spectrum = matches!(op, OverPoints::Transform | OverPoints::WeightedIntegral)
            .then(|| self.heap().spectrum(first).clone())
            .unwrap_or_default();
        let resolution = if op == OverPoints::Sampled {
            self.resolution()?
        } else {
            Resolution::default()
        };
        let first_annotation = self.annotations.len();
        let at = |x: f64| -> EvalResult<f64> {
            let x = binary(Binary::Add, x, 0.0)?;
            self.turn(first_annotation, |machine| {
                machine.apply_briefly(function, x)
            })
            .map(Value::as_number)
        };
        let number = match op {
            OverPoints::Integrate => math::integrate(low, high, at)?,
            OverPoints::FindRoot => math::find_root(low, high, at)?,
            OverPoints::WeightedIntegral => spectrum.integrate(at)?,
            OverPoints::Lookup(identity) => {
                return self.lookup((first, second), function, identity);
            }
            OverPoints::LargestBounded => return self.largest_bounded((first, second), function),
            OverPoints::FindPeaks => return self.find_peaks(first, function),
            OverPoints::MaximizeSum | OverPoints::MaximizeSumOfMaxima => {
                self.maximize_sum(first, function, op == OverPoints::MaximizeSumOfMaxima)?
            }
            OverPoints::MaximizeOver => return self.maximize_over(first, second, function),
            OverPoints::RegionsWhere => return self.regions_where(first, second, function),
            OverPoints::ClimbFrom => return self.climb_from(first, high, function),
            OverPoints::Sampled => {
                return Spectrum::sample(low, high, resolution, at)
                    .and_then(|made| self.store_spectrum(made));
            }
            OverPoints::Transform => {
                return spectrum
                    .transform(at)
                    .and_then(|made| self.store_spectrum(made));
            }
        };
        binary(Binary::Add, number, 0.0)
    }

    fn numbers(&self, list: Value) -> Vec<f64> {
        self.heap().each(list).map(Value::as_number).collect()
    }

    fn find_peaks(&mut self, points: Value, function: &impl Callable) -> EvalResult {
        let peaks = math::find_peaks(&self.numbers(points), |x| {
            self.probe(function, |_| Value::number(x))
                .map(Value::as_number)
        })?;
        let start = self.stack.len();
        self.stack.extend(peaks.into_iter().map(Value::number));
        self.list_from_stack(start)
    }

    fn maximize_sum(
        &mut self,
        points: Value,
        function: &impl Callable,
        is_grouped: bool,
    ) -> EvalResult<f64> {
        let (first_annotation, mut count) = (self.annotations.len(), None);
        let found = math::maximize_sum(
            &self.numbers(points),
            |x, terms, grouping: &mut Grouping| {
                let (extent, before) = (self.heap().extent(), terms.len());
                let list = function.apply(self, Value::number(x))?;
                let heap = self.heap();
                if is_grouped {
                    let alternatives = heap.each(list).flat_map(|group| heap.each(group));
                    terms.extend(
                        alternatives
                            .flat_map(|each| heap.each(each))
                            .map(Value::as_number),
                    );
                    if count.is_none() {
                        let sizes = |group| {
                            heap.each(group)
                                .map(|each| heap.items(each).len())
                                .collect()
                        };
                        *grouping = heap.each(list).map(sizes).collect();
                    }
                } else {
                    terms.extend(heap.each(list).map(Value::as_number));
                }
                let length = terms.len() - before;
                if *count.get_or_insert(length) != length {
                    return Err(Failure::error(
                        "the sum must have the same number of terms everywhere",
                    )
                    .hint("give a term the value 0 where it plays no part"));
                }
                self.charge(length)?;
                self.check_room(size_of::<f64>() * (terms.len() + length))?;
                self.state.heap.release(extent);
                self.annotations.truncate(first_annotation);
                Ok(())
            },
        )?;
        found.ok_or_else(|| Failure::error("the search needs at least one point to start from"))
    }

    fn resolution(&mut self) -> EvalResult<Resolution> {
        match self
            .program
            .global_names
            .find("spectrum_fineness", View::STANDARD)
        {
            Some(setting) => Ok(Resolution::new(self.global(setting)?.as_number())),
            None => Ok(Resolution::default()),
        }
    }
}
