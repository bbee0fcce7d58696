//! What a test may ask about the machine, and about the project's programs and tools.

pub use crate::raw::machine::{
    arch, has_network, has_program, has_variable, os, programs, search_path, tools,
};
