//! The rules in two other languages that a Rust program can embed. The loop over the inputs is in the language too.

use numbat::module_importer::BuiltinModuleImporter;
use numbat::resolver::CodeSource;
use numbat::{Context, InterpreterResult};
use rhai::{Array, Dynamic, Engine, OptimizationLevel, Scope};

use crate::{Outcome, Pass};

pub fn rhai(rule: &str, inputs: Vec<f64>) -> Outcome<Pass> {
    let mut engine = Engine::new();
    engine
        .set_optimization_level(OptimizationLevel::Full)
        .set_max_expr_depths(0, 0);
    engine.register_fn("erfc", libm::erfc);
    let script = engine.compile(include_str!("rules.rhai"))?;
    let inputs: Array = inputs.into_iter().map(Dynamic::from_float).collect();
    let function = format!("sum_{rule}");
    Ok(Box::new(move |nudge| {
        Ok(engine.call_fn(
            &mut Scope::new(),
            &script,
            &function,
            (inputs.clone(), nudge),
        )?)
    }))
}

/// Numbat has no error function, which the other two rules need.
pub fn numbat(rule: &str, inputs: &[f64]) -> Outcome<Pass> {
    if rule != "template" {
        return Err(format!("Numbat cannot express the rule `{rule}`").into());
    }
    let mut context = Context::new(BuiltinModuleImporter::default());
    let mut run = move |code: &str| -> Outcome<f64> {
        match context
            .interpret(code, CodeSource::Internal)
            .map_err(|error| error.to_string())?
            .1
        {
            InterpreterResult::Value(value) => {
                Ok(value.unsafe_as_quantity().unsafe_value().to_f64())
            }
            InterpreterResult::Continue => Ok(0.0),
        }
    };
    run(include_str!("rules.nbt"))?;
    run(&format!("let inputs = {inputs:?}"))?;
    Ok(Box::new(move |nudge| {
        run(&format!("sum_template(inputs, {nudge:e}, 0)"))
    }))
}
