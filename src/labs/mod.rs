//! Classroom experiments on the real engine.
