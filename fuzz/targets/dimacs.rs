#![no_main]

use abccheck_fuzz::{run, write};

const MODEL: &str = "const graph = dimacs(\"graph.col\");
    component Vertex attributes: others behaviour: let { P := ('hello')@(true).nil } init P end
    C : Vertex(others -> graph[1])";

libfuzzer_sys::fuzz_target!(init: write("model.abc", MODEL), |text: &[u8]| {
    write("graph.col", text);
    run("explore @/model.abc");
});
