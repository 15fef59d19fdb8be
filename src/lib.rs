//! Model checking and simulation of collective systems.
