//! Refuses a setup that asks for more than a scheme declares.

use ron::Value;

use crate::{Info, Setup};

pub(crate) fn check(info: &Info, setup: &Setup) -> Result<(), String> {
    let (name, mesh) = (&info.name, &*setup.mesh);
    if [setup.support.len(), setup.initial.len()] != [mesh.vertex_count(); 2]
        || setup.boundary.len() != mesh.facet_count()
    {
        return Err("the setup's support, initial pile and boundary do not fit its mesh".into());
    }
    able(&format!("the scheme \"{name}\""), info, setup)?;
    if let Some(solver) = &setup.solver {
        one_of(name, "solver", solver, info.solvers.iter().map(String::as_str).collect())?;
    }
    if let Some(solver) = setup.solver.as_ref().or(info.solvers.first()) {
        let who = format!("the solver \"{solver}\" of the scheme \"{name}\"");
        able(&who, &info.for_solver(Some(solver)), setup).map_err(|lack| {
            let fits = |other: &&String| able("", &info.for_solver(Some(other)), setup).is_ok();
            match info.solvers.iter().find(fits) {
                Some(other) => format!("{lack}; use `solver: \"{other}\"`"),
                None => lack,
            }
        })?;
    }
    info.takes(setup.solver.as_deref(), &setup.features()).map_err(|(_, lack)| lack)?;
    let has_support = setup.support.iter().any(|&height| height != 0.0);
    if (setup.signed || setup.diffusion != 0.0) && has_support {
        return Err("signed sources and diffusion need a support that is zero".into());
    }
    if setup.diffusion != 0.0 && !(setup.diffusion > 0.0 && setup.r == 1.0) {
        return Err("diffusion must be positive, and needs r = 1".into());
    }
    // Text that is not a struct is left for the scheme to refuse.
    if let Ok(Value::Map(options)) = ron::from_str(&setup.options) {
        for key in options.keys() {
            if let Value::String(key) = key {
                one_of(
                    name,
                    "option",
                    key,
                    info.options.iter().map(|o| o.name.as_str()).collect(),
                )?;
            }
        }
    }
    Ok(())
}

/// Checks the dimension and the boundary conditions.
fn able(who: &str, info: &Info, setup: &Setup) -> Result<(), String> {
    let mesh = &*setup.mesh;
    if !info.dimensions.contains(&mesh.dim()) {
        return Err(format!(
            "{who} does not solve in {}D, only in {}",
            mesh.dim(),
            list(info.dimensions.iter().map(|dim| format!("{dim}D")))
        ));
    }
    let mut conditions = mesh.boundary_facets().map(|facet| setup.boundary[facet]);
    match conditions.find(|condition| !info.boundaries.contains(condition)) {
        Some(condition) => Err(format!(
            "{who} does not support the boundary {condition:?}, only {}",
            list(info.boundaries.iter().map(|boundary| format!("{boundary:?}")))
        )),
        None => Ok(()),
    }
}

fn one_of(scheme: &str, kind: &str, word: &str, choices: Vec<&str>) -> Result<(), String> {
    if choices.contains(&word) {
        return Ok(());
    }
    let likeness = |choice: &str| strsim::jaro(&word.to_lowercase(), choice);
    let hint = match choices.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => format!("it has no {kind}s to choose from"),
        Some(best) if likeness(best) > 0.75 => format!("did you mean \"{best}\"?"),
        Some(_) => format!("it has {}", list(choices.iter().map(|c| format!("\"{c}\"")))),
    };
    Err(format!("the scheme \"{scheme}\" has no {kind} \"{word}\"; {hint}"))
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
