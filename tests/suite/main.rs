//! All integration tests, as one binary so that they link once.
//!
//! Statistical tests are seeded, so they do not flicker. Each says how often its limit would be crossed by chance if
//! the seeds were changed.

mod budgets;
mod catalogue;
mod catalogue_files;
mod churn;
mod churn_options;
mod cli;
mod common;
mod conversions;
mod encounter;
mod encounter_command;
mod encounter_tracks;
mod evaluate;
mod evaluate_literal;
mod exact;
mod floors;
mod gaps;
mod geometry;
mod independent_rows;
mod input_advice;
mod input_corrections;
mod input_damage;
mod input_errors;
mod input_forms;
mod input_gis;
mod input_relations;
mod input_systems;
mod input_threads;
mod input_traces;
mod library;
mod link_commands;
mod links;
mod links_by_hand;
mod manual;
mod neighbours;
mod node_repair;
mod outputs;
mod overlay;
mod periodic;
mod placement;
mod population;
mod process;
mod released;
mod retrieval;
mod sample;
#[cfg(unix)]
mod slurm;
mod study;
mod study_cases;
mod study_plots;
mod theory;
mod threshold;
mod towers;
mod warnings;
mod writing;
