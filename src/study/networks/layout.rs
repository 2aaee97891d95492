//! Where a network is, on the ground and in frequency: the data behind a report's map and frequency plans.

use crate::check::names::View;
use crate::check::program::{TypeId, TypedProgram};
use crate::check::tree::Callee;
use crate::check::types::Type;
use crate::eval::{EvalResult, Heap, Machine, Value};
use crate::study::contract::{choice_type, entry, field, record_type, unit_type};
use crate::syntax::Diagnostic;

/// The gains relative to the peak, in dB, at which a beam without stated contours is traced.
const TRACED_LEVELS: [f64; 2] = [-3.0, -10.0];
const RAYS: u8 = 72;
/// The first step along a ray, in degrees. Each later one is twice as long.
const FIRST_STEP: f64 = 0.25;
const BISECTIONS: usize = 9;

/// A point on the ground, in degrees north and east.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GeoPoint {
    pub latitude: f64,
    pub longitude: f64,
}

/// One network's sites, beams and transponders.
#[derive(Clone, Debug)]
pub struct NetworkLayout {
    pub name: String,
    pub longitude: f64,
    pub sites: Vec<(String, GeoPoint)>,
    pub downlink_contours: Vec<GainContour>,
    /// Empty if one beam serves both legs.
    pub uplink_contours: Vec<GainContour>,
    /// The transponders on the uplink, then on the downlink.
    pub transponders: [Vec<TransponderBand>; 2],
}

/// A line of equal gain.
#[derive(Clone, Debug)]
pub struct GainContour {
    /// In dB relative to the peak.
    pub level: f64,
    pub points: Vec<GeoPoint>,
    /// Whether the last point joins the first.
    pub is_closed: bool,
}

/// One transponder on one leg, with its edges in Hz.
#[derive(Clone, Debug)]
pub struct TransponderBand {
    pub low: f64,
    pub high: f64,
    pub polarization: String,
}

/// The fields and rules that a layout is read from. Fields are given by their index.
#[derive(Clone, Debug)]
pub struct LayoutContract {
    site_type: TypeId,
    /// Of a site: `name`, `latitude` and `longitude`.
    site: [usize; 3],
    /// Of a network: `longitude`, `beam`, `uplink_beam`, `service_area` and `plan`.
    network: [usize; 5],
    sites: usize,
    transponders: usize,
    /// Of a transponder: `width`, `count` and `spacing`.
    bank: [usize; 3],
    /// Of a transponder, for each leg: its centre frequency and its polarization.
    legs: [[usize; 2]; 2],
    contour_type: TypeId,
    /// Of a contour: `level` and `points`.
    contour: [usize; 2],
    /// A contour's `closed`, which edition 0.1 lacks.
    closed: Option<usize>,
    relative_gain: Callee,
    in_sight: Callee,
}

impl LayoutContract {
    pub fn new(typed: &TypedProgram) -> Result<Self, Diagnostic> {
        let named = |name| record_type(typed, name, View::BOOK);
        let (site, network, beam) = (named("Site")?, named("Network")?, named("Beam")?);
        let (area, contour) = (named("ServiceArea")?, named("Contour")?);
        let (plan, bank) = (named("TransponderPlan")?, named("Transponder")?);
        let (angle, hertz) = (unit_type(typed, "deg"), unit_type(typed, "Hz"));
        let polarization = choice_type(typed, "Polarization")?;
        let one = |ty| Type::Record(vec![ty]);
        let index = |ty, name, wanted: &Type| field(typed, ty, name, wanted);
        Ok(Self {
            site_type: site,
            site: [
                index(site, "name", &Type::Text)?,
                index(site, "latitude", &angle)?,
                index(site, "longitude", &angle)?,
            ],
            network: [
                index(network, "longitude", &angle)?,
                index(network, "beam", &one(beam))?,
                index(network, "uplink_beam", &one(beam))?,
                index(network, "service_area", &one(area))?,
                index(network, "plan", &one(plan))?,
            ],
            sites: index(area, "sites", &one(site).list())?,
            transponders: index(plan, "transponders", &one(bank).list())?,
            bank: [
                index(bank, "width", &hertz)?,
                index(bank, "count", &Type::NUMBER)?,
                index(bank, "spacing", &hertz)?,
            ],
            legs: [
                [
                    index(bank, "uplink", &hertz)?,
                    index(bank, "uplink_polarization", &polarization)?,
                ],
                [
                    index(bank, "downlink", &hertz)?,
                    index(bank, "polarization", &polarization)?,
                ],
            ],
            contour_type: contour,
            contour: [
                index(contour, "level", &Type::DECIBELS)?,
                index(contour, "points", &one(site).list())?,
            ],
            closed: typed[contour]
                .field("closed")
                .map(|_| index(contour, "closed", &Type::Bool))
                .transpose()?,
            relative_gain: entry(
                typed,
                "relative_gain",
                &[one(beam), angle.clone(), one(site)],
                &Type::DECIBELS,
            )?,
            in_sight: entry(typed, "in_sight", &[one(site), angle], &Type::Bool)?,
        })
    }

    /// The layout of a network. Its beams are traced only `with_contours`, since that takes thousands of calls.
    pub fn layout(
        &self,
        machine: &mut Machine<'_>,
        name: &str,
        network: Value,
        with_contours: bool,
    ) -> NetworkLayout {
        let [longitude, beam, uplink_beam, area, plan] = self
            .network
            .map(|index| machine.heap().field(network, index));
        let mut contours = |beam, is_wanted: bool| {
            if is_wanted {
                self.contours(machine, beam, longitude)
            } else {
                Vec::new()
            }
        };
        let downlink_contours = contours(beam, with_contours);
        let uplink_contours = contours(uplink_beam, with_contours && uplink_beam != beam);
        let heap = machine.heap();
        let sites = heap.each(heap.field(area, self.sites)).map(|site| {
            let name = heap.text(heap.field(site, self.site[0]));
            (name.to_owned(), self.point(heap, site))
        });
        NetworkLayout {
            name: name.to_owned(),
            longitude: longitude.as_number(),
            sites: sites.collect(),
            downlink_contours,
            uplink_contours,
            transponders: self.legs.map(|leg| self.bands(machine, plan, leg)),
        }
    }

    fn point(&self, heap: &Heap, site: Value) -> GeoPoint {
        GeoPoint {
            latitude: heap.field(site, self.site[1]).as_number(),
            longitude: heap.field(site, self.site[2]).as_number(),
        }
    }

    fn bands(&self, machine: &Machine<'_>, plan: Value, leg: [usize; 2]) -> Vec<TransponderBand> {
        let (typed, heap) = (machine.program(), machine.heap());
        let groups = heap.each(heap.field(plan, self.transponders));
        let bands = groups.flat_map(|bank| {
            let [width, count, spacing] =
                self.bank.map(|index| heap.field(bank, index).as_number());
            let [first, polarization] = leg.map(|index| heap.field(bank, index));
            let numbers = (0..u16::MAX).map(f64::from).take_while(move |n| *n < count);
            numbers.map(move |n| TransponderBand {
                low: first.as_number() + n * spacing - width / 2.0,
                high: first.as_number() + n * spacing + width / 2.0,
                polarization: typed.values[polarization.member()].name.replace('_', " "),
            })
        });
        bands.collect()
    }

    /// The contours that a beam lists; else those around the first site that it holds, which is its aim point.
    ///
    /// Fields are found by their type, so that a user's own kind of beam is drawn too.
    fn contours(&self, machine: &mut Machine<'_>, beam: Value, orbit: Value) -> Vec<GainContour> {
        let (fields, heap) = (
            &machine.program()[beam.record_type()].fields,
            machine.heap(),
        );
        let of_type = |ty: Type| {
            let index = fields.iter().position(|field| field.ty == ty)?;
            Some(heap.field(beam, index))
        };
        if let Some(stated) = of_type(Type::Record(vec![self.contour_type]).list()) {
            let contours = heap.each(stated).map(|contour| {
                let [level, points] = self.contour.map(|index| heap.field(contour, index));
                GainContour {
                    level: level.as_number(),
                    points: heap.each(points).map(|p| self.point(heap, p)).collect(),
                    is_closed: self
                        .closed
                        .is_none_or(|index| heap.field(contour, index).is_true()),
                }
            });
            return contours.collect();
        }
        let Some(aim) = of_type(Type::Record(vec![self.site_type])) else {
            return Vec::new();
        };
        let trace = |level| {
            let rays = (0..RAYS).map(|ray| {
                let bearing = std::f64::consts::TAU * f64::from(ray) / f64::from(RAYS);
                self.edge(machine, [beam, orbit, aim], bearing, level)
            });
            // A beam whose rule refuses some point is left undrawn, rather than drawn wrong.
            let mut edges: Vec<Option<GeoPoint>> =
                rays.collect::<EvalResult<_>>().unwrap_or_default();
            let gap = edges.iter().position(Option::is_none);
            edges.rotate_left(gap.unwrap_or(0));
            let pieces = edges.split(Option::is_none).filter(|piece| piece.len() > 1);
            let contours = pieces.map(|piece| GainContour {
                level,
                points: piece.iter().flatten().copied().collect(),
                is_closed: gap.is_none(),
            });
            contours.collect::<Vec<_>>()
        };
        TRACED_LEVELS.into_iter().flat_map(trace).collect()
    }

    /// The point at which a ray from the aim point first falls under a level, unless it reaches the horizon before.
    fn edge(
        &self,
        machine: &mut Machine<'_>,
        [beam, orbit, aim]: [Value; 3],
        bearing: f64,
        level: f64,
    ) -> EvalResult<Option<GeoPoint>> {
        let start = self.point(machine.heap(), aim);
        let along = |distance: f64| GeoPoint {
            latitude: (start.latitude + distance * bearing.cos()).clamp(-90.0, 90.0),
            longitude: start.longitude + distance * bearing.sin(),
        };
        // A copy of the aim point, moved, has whatever further fields an amendment gives a site.
        let count = machine.program()[aim.record_type()].fields.len();
        let mut fields: Vec<_> = (0..count).map(|i| machine.heap().field(aim, i)).collect();
        // Whether the gain is above the level; none beyond the horizon.
        let mut is_inside = |distance: f64| -> EvalResult<Option<bool>> {
            let point = along(distance);
            fields[self.site[1]] = Value::number(point.latitude);
            fields[self.site[2]] =
                Value::number((point.longitude + 180.0).rem_euclid(360.0) - 180.0);
            machine.begin_row();
            let site = machine.make_record(aim.record_type(), &fields)?;
            if !machine.call(self.in_sight, &[site, orbit])?.is_true() {
                return Ok(None);
            }
            let gain = machine.call(self.relative_gain, &[beam, orbit, site])?;
            Ok(Some(gain.as_number() >= level))
        };
        let (mut inside, mut outside) = (0.0, FIRST_STEP);
        while outside < 180.0 && is_inside(outside)? == Some(true) {
            (inside, outside) = (outside, 2.0 * outside);
        }
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(inside, outside);
            if is_inside(middle)? == Some(true) {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        Ok(is_inside(outside)?.map(|_| along(f64::midpoint(inside, outside))))
    }
}
