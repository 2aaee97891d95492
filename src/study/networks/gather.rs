//! From a scenario's networks and studies to their plans.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::contract::NetworkContract;
use super::entry::NetworkSource;
use super::plan::{Member, NamedLink, StudyPlan};
use crate::check::Role;
use crate::check::changeable::Changeable;
use crate::check::names::View;
use crate::check::program::{GlobalId, GlobalKind, Override};
use crate::check::tree::{Body, Node, Op};
use crate::check::types::Type;
use crate::eval::{EvalResult, Failure, Heap, Machine, Value};
use crate::load::{Mode, Program};
use crate::study::column::record_name;
use crate::syntax::{Diagnostic, Span};

/// The name of the study that serves when a scenario has networks, but no study and no case.
const DEFAULT_STUDY: &str = "all networks";

struct Gatherer<'a, 'm> {
    machine: &'a mut Machine<'m>,
    contract: &'a NetworkContract,
    /// Every declared network, as a list.
    known: Value,
    spans: FxHashMap<Value, Span>,
    diagnostics: Vec<Diagnostic>,
}

/// Whether there are networks enough for a study.
pub fn has_pair(program: &Program) -> bool {
    declarations(program, "Network").len() > 1
}

/// A warning for each network that shares a `satellite` with one at another longitude, since that pair has no rows.
pub fn split_satellites(source: &NetworkSource, heap: &Heap) -> Vec<Diagnostic> {
    let longitude = |member: &Member| {
        heap.field(member.satellite, source.contract.longitude)
            .as_number()
    };
    let mut first_on = FxHashMap::default();
    let warning = |member| {
        let member: &Member = member;
        let first: &Member = first_on.entry(member.spacecraft).or_insert(member);
        ((longitude(first) - longitude(member)).abs() > 1e-6).then(|| {
            Diagnostic::warning(format!(
                "the networks `{}` and `{}` have one `satellite` but different longitudes, and are not studied against each other",
                first.name, member.name
            ))
            .hint("give them different satellites, unless they are two positions of one")
        })
    };
    source.plan.members.iter().filter_map(warning).collect()
}

pub fn has_study(program: &Program) -> bool {
    !declarations(program, "Study").is_empty()
}

/// The changes that give every declared study one mode, so that an analysis that reads a study sees it too.
pub fn mode_changes(program: &Program, earlier: &[Override], mode: Mode) -> Vec<Override> {
    let typed = &program.typed;
    let change = |global: GlobalId| {
        let study = &typed[typed.record_type("Study", View::BOOK)?];
        let field = study.field("mode")?;
        let node = Node {
            op: Op::Choice(typed.value_names.find(mode.name(), View::STANDARD)?),
            span: typed[global].about.span,
        };
        let target = Changeable {
            global,
            field: Some(field),
            ty: study.fields[field].ty.clone(),
        };
        Some(target.set_to(typed, earlier, Body::of(node)))
    };
    declarations(program, "Study")
        .into_iter()
        .filter_map(change)
        .collect()
}

/// The declared studies, or else one of all the networks. They may have `room` rows, and the machine keeps their values.
pub fn gather(
    program: &Program,
    machine: &mut Machine<'_>,
    mut room: u64,
) -> Result<Vec<NetworkSource>, Vec<Diagnostic>> {
    let [studies, networks] = ["Study", "Network"].map(|name| declarations(program, name));
    // One network alone has nothing to be studied against, but may be there for an analysis.
    if studies.is_empty() && networks.len() < 2 {
        return Ok(Vec::new());
    }
    // An aggregate without one of its networks would be wrong, and would not show it.
    if !program.tables.row_errors.is_empty() {
        return Err(program.tables.row_errors.clone());
    }
    let typed = machine.program();
    let mut values = |ids: &[GlobalId]| {
        let values = ids
            .iter()
            .map(|&id| Ok((machine.global(id)?, typed[id].about.span)));
        values
            .collect::<EvalResult<Vec<_>>>()
            .map_err(|failure| failure.diagnostics(typed))
    };
    let (studies, networks) = (values(&studies)?, values(&networks)?);
    let contract = Arc::new(NetworkContract::new(typed).map_err(|error| vec![error])?);
    let known = machine
        .heap_mut()
        .add_list(&networks.iter().map(|network| network.0).collect::<Vec<_>>());
    machine.keep();
    let spans = networks.iter().copied().collect();
    let mut gatherer = Gatherer {
        machine,
        contract: &contract,
        known,
        spans,
        diagnostics: Vec::new(),
    };
    let mut sources = Vec::new();
    for (study, span) in if studies.is_empty() {
        vec![(Value::NONE, networks[0].1)]
    } else {
        studies
    } {
        match gatherer.plan(study, span) {
            Ok(plan) if plan.row_count() == 0 => gatherer.diagnostics.push(
                Diagnostic::error(format!("the study `{}` has no pair of networks", plan.name))
                    .at(span, "this gives no rows")
                    .hint("it needs a desired and an interfering network on different satellites"),
            ),
            Ok(plan) if plan.row_count() > room => gatherer.diagnostics.push(
                Diagnostic::error(
                    "the run would have more than 1 billion rows, which is the limit",
                )
                .at(span, "this study passes it")
                .hint("choose fewer networks or spacings, or ask for the aggregate alone"),
            ),
            Ok(plan) => {
                room -= plan.row_count();
                sources.push(NetworkSource {
                    contract: Arc::clone(&contract),
                    plan,
                });
            }
            Err(failure) => {
                let culprit = failure
                    .blamed
                    .first()
                    .copied()
                    .filter(|blamed| gatherer.spans.values().any(|span| span == blamed));
                gatherer.report(*failure, culprit.unwrap_or(span));
            }
        }
    }
    if gatherer.diagnostics.is_empty() {
        Ok(sources)
    } else {
        Err(gatherer.diagnostics)
    }
}

impl Gatherer<'_, '_> {
    fn report(&mut self, mut failure: Failure, culprit: Span) {
        failure.blamed = vec![culprit];
        self.diagnostics
            .extend(failure.diagnostics(self.machine.program()));
    }

    /// The plan of a declared study, or of the default one.
    fn plan(&mut self, mut study: Value, span: Span) -> EvalResult<StudyPlan> {
        let (typed, fields) = (self.machine.program(), self.contract.study);
        self.machine.begin_row();
        if !study.is_given() {
            study = self.default_study()?;
        }
        let desired = self.side(study, fields.desired)?;
        let interfering = self.side(study, fields.interferers)?;
        let mut indices: FxHashMap<Value, usize> = FxHashMap::default();
        let (mut members, mut spacecraft) = (Vec::new(), FxHashMap::default());
        for (index, &network) in desired.iter().chain(&interfering).enumerate() {
            if *indices.entry(network).or_insert(members.len()) == members.len() {
                let culprit = self.spans.get(&network).copied().unwrap_or(span);
                let member = self
                    .member(network, &mut spacecraft)
                    .map_err(|mut failure| {
                        failure.blamed = vec![culprit];
                        failure
                    })?;
                self.check_links(study, &member, index < desired.len(), culprit);
                members.push(member);
            }
        }
        let heap = self.machine.heap();
        let spacings: Vec<_> = heap
            .each(heap.field(study, fields.spacing))
            .map(Value::to_number)
            .collect();
        let mut plan = StudyPlan {
            name: heap.name(study).unwrap_or(DEFAULT_STUDY).to_owned(),
            study,
            direction: typed.values[heap.field(study, fields.direction).member()]
                .name
                .clone(),
            mode: self.contract.cases.mode_of(heap.field(study, fields.mode)),
            desired: desired
                .iter()
                .map(|network| indices[network] + 1)
                .max()
                .unwrap_or(0),
            interferers: interfering.iter().map(|network| indices[network]).collect(),
            members,
            spacings: if spacings.is_empty() {
                vec![None]
            } else {
                spacings
            },
            has_single_entries: heap.field(study, fields.single_entries).is_true(),
            has_aggregate: heap.field(study, fields.aggregate).is_true(),
            lists_pairs: false,
            starts: Vec::new(),
        };
        for &j in &plan.interferers {
            plan.members[j].interferes = true;
        }
        plan.number_rows();
        Ok(plan)
    }

    fn default_study(&mut self) -> EvalResult {
        let record = &self.machine.program()[self.contract.study_type];
        let mut fields = vec![Value::NONE; record.fields.len()];
        for (index, field) in record
            .fields
            .iter()
            .enumerate()
            .filter(|(_, field)| field.is_required())
        {
            if record.name_field() != Some(index) {
                return Err(Failure::error(format!(
                    "declare a `study`, since it needs `{}`",
                    field.name
                )));
            }
            fields[index] = self.machine.heap_mut().add_text(DEFAULT_STUDY);
        }
        self.machine.make_record(self.contract.study_type, &fields)
    }

    fn side(&mut self, study: Value, field: usize) -> EvalResult<Vec<Value>> {
        let named = self.machine.heap().field(study, field);
        let chosen = self
            .machine
            .call(self.contract.chosen_networks, &[study, named, self.known])?;
        self.machine.keep();
        Ok(self.machine.heap().each(chosen).collect())
    }

    fn member(
        &mut self,
        network: Value,
        spacecraft: &mut FxHashMap<String, usize>,
    ) -> EvalResult<Member> {
        self.machine.begin_row();
        let satellite = self.machine.call(self.contract.in_place, &[network])?;
        self.machine.keep();
        let heap = self.machine.heap();
        let links: Vec<_> = heap
            .each(heap.field(network, self.contract.links))
            .collect();
        let links = links
            .into_iter()
            .map(|link| self.named_link(link))
            .collect::<EvalResult<_>>()?;
        let heap = self.machine.heap();
        let next = spacecraft.len();
        Ok(Member {
            name: self.name_of(network),
            network,
            satellite,
            interferes: false,
            spacecraft: *spacecraft
                .entry(
                    heap.text(heap.field(network, self.contract.spacecraft))
                        .to_owned(),
                )
                .or_insert(next),
            links,
        })
    }

    fn named_link(&mut self, link: Value) -> EvalResult<NamedLink> {
        let carrier = self.machine.heap().field(link, self.contract.carrier);
        let is_digital = match self.contract.i_n {
            Some((_, rule)) => self.machine.call(rule, &[carrier])?.is_true(),
            None => false,
        };
        Ok(NamedLink {
            name: self.name_of(link),
            link,
            carrier,
            is_digital,
        })
    }

    fn name_of(&self, record: Value) -> String {
        let name = record_name(self.machine.program(), self.machine.heap(), record);
        name.unwrap_or_default().to_owned()
    }

    fn check_links(&mut self, study: Value, member: &Member, is_desired: bool, culprit: Span) {
        // An error of the network itself would come once for each link.
        let mut reported = Vec::new();
        for link in &member.links {
            self.machine.begin_row();
            let arguments = [study, member.network, link.link, Value::truth(is_desired)];
            if let Err(failure) = self.machine.call(self.contract.check_link, &arguments)
                && !reported.contains(&failure.message)
            {
                reported.push(failure.message.clone());
                self.report(*failure, culprit);
            }
        }
    }
}

/// The records of one type that scenarios and tables declare, in order.
fn declarations(program: &Program, type_name: &str) -> Vec<GlobalId> {
    let typed = &program.typed;
    let Some(wanted) = typed
        .record_type(type_name, View::BOOK)
        .map(|ty| Type::Record(vec![ty]))
    else {
        return Vec::new();
    };
    let in_scenario = |&id: &GlobalId| {
        typed[id].kind == GlobalKind::Record
            && typed.fits(&typed[id].ty, &wanted)
            && typed.role(typed[id].about.span.file) == Some(&Role::Scenario)
    };
    (0..typed.globals.len())
        .map(GlobalId)
        .filter(in_scenario)
        .collect()
}
