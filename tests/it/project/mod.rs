//! What the project says about itself: its layers, its contract and its manual.

mod contract;
mod guidance;
mod layers;
mod readme;
