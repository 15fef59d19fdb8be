//! Simulation, statistical checking, Markov chain numerics and fluid equations.
