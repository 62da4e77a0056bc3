//! Gmsh files in every encoding.

use std::path::Path;

use sandflux_formats::gmsh::{self, Model};
use sandflux_formats::{Limits, Result};
use sandflux_mesh::Shape;

use crate::samples::{self, Mode};

fn parse(bytes: impl AsRef<[u8]>) -> Result<Model> {
    gmsh::parse(Path::new("yard.msh"), bytes.as_ref(), &Limits::default())
}

fn text(version: &str) -> String {
    String::from_utf8(samples::gmsh(version, Mode::Text)).unwrap()
}

#[test]
fn every_encoding_gives_the_same_model() {
    let model = parse(text("2.2")).unwrap();
    assert_eq!(model.mesh.points(), [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    assert_eq!(model.mesh.cells(), [0, 1, 2, 0, 3, 2]);
    assert_eq!(model.elevation, [0.0, 1.0, 3.0, 2.0]);
    let centres =
        model.parts.iter().map(|(name, facets)| (&name[..], model.mesh.facet_centre(facets[0])));
    assert_eq!(centres.collect::<Vec<_>>(), [("8", [1.0, 0.5]), ("back wall", [0.5, 0.0])]);
    for version in ["2.2", "4.1"] {
        let binary = [Mode::Little, Mode::Big].map(|mode| samples::gmsh(version, mode));
        for bytes in samples::encodings(&text(version)).into_iter().chain(binary) {
            assert_eq!(parse(bytes).unwrap(), model);
        }
    }
}

#[test]
fn a_triangle_in_two_groups_counts_once() {
    let twice = text("2.2").replace("1 15 2 0 1 10", "1 2 2 11 1 10 900 30");
    assert_eq!(parse(twice).unwrap(), parse(text("2.2")).unwrap());
}

#[test]
fn version_1_is_named_as_the_cause() {
    let old = "$NOD\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$ENDNOD\n$ELM\n1\n1 2 1 1 3 1 2 3\n$ENDELM\n";
    let message = parse(old).unwrap_err().to_string();
    assert!(
        message.contains("line 1: version 1 is not supported") && message.contains("msh41"),
        "{message}"
    );
}

#[test]
fn faults_are_named_and_placed() {
    let last = "5 2 0 10 2 30";
    for (old, new, expected) in [
        (last, "5 3 0 10 900 30 2", "line 19: the mesh has quadrilaterals"),
        (last, "5 9 0 1 2 3 4 5 6", "second-order (six-node) triangles"),
        (last, "5 2 0 10 2 77", "element 5 uses node 77"),
        (last, "5 2 0 10 4 30", "element 5: the cell at (2, 2) is degenerate"),
        (last, "5 2 0 10 900 2", "not a manifold"),
        (last, "5 2 0 10 2 x", "line 19: expected a node's tag, found `x`"),
        ("4 2 2 9 1 10 900 30\n5 2 0 10 2 30", "4 15 0 2\n5 15 0 2", "add a `Physical Surface`"),
        ("2.2 0 8", "4 0 8", "version `4` is not supported"),
        ("$Nodes\n5", "$Nodes\n1000000000000", "raise it with `max_cells`"),
        ("$Nodes\n5", "$Nodes\n4", "expected $EndNodes"),
        ("4 5 5 5", "4 5 nan 5", "out of range"),
        ("4 5 5 5", "2 5 5 5", "node 2 is listed twice"),
    ] {
        let message = parse(text("2.2").replace(old, new)).unwrap_err().to_string();
        assert!(message.starts_with("yard.msh: ") && message.contains(expected), "{message}");
    }
    let slit = text("2.2").replace("4 5 5 5", "4 1 1 3").replace(last, "5 2 0 10 2 4");
    assert!(parse(slit).unwrap_err().to_string().contains("slit or an overlap at (0.5, 0.5)"));
}

#[test]
fn a_file_cut_short_is_refused() {
    for version in ["2.2", "4.1"] {
        for bytes in [Mode::Text, Mode::Little].map(|mode| samples::gmsh(version, mode)) {
            let end = bytes.windows(12).position(|word| word == b"$EndElements").unwrap();
            assert!((0..end + 12).all(|length| parse(&bytes[..length]).is_err()));
        }
    }
}

#[test]
fn surfaces_meshed_apart_are_refused_unless_there_is_room_between() {
    let with_a_unit_square = |min: [f64; 2], max: [f64; 2], h: f64| {
        let (mut nodes, mut elements) = (Vec::new(), Vec::new());
        for (min, max, h) in [([0.0; 2], [1.0; 2], 0.25), (min, max, h)] {
            let (mesh, first) = (Shape::Rectangle { min, max }.mesh(h).unwrap().0, nodes.len() + 1);
            let node = |(tag, [x, y]): (usize, &[f64; 2])| format!("{tag} {x} {y} 0\n");
            nodes.extend((first..).zip(mesh.points()).map(node));
            for cell in mesh.cells().chunks(3) {
                let [a, b, c] = [0, 1, 2].map(|k| first + cell[k] as usize);
                elements.push(format!("{} 2 0 {a} {b} {c}\n", elements.len() + 1));
            }
        }
        let [nodes, elements] =
            [nodes, elements].map(|all| format!("{}\n{}", all.len(), all.concat()));
        parse(format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}$EndNodes\n$Elements\n{elements}$EndElements\n"
        ))
    };
    for (min, max, h) in [
        ([1.0, 0.13], [2.0, 0.91], 0.17),
        ([1.000_001, 0.0], [2.0, 1.0], 0.17),
        ([0.3, 0.3], [0.6, 0.6], 0.1),
        ([0.0, 0.0], [1.0, 1.0], 0.17),
    ] {
        let message = with_a_unit_square(min, max, h).unwrap_err().to_string();
        assert!(message.contains("slit or an overlap"), "{message}");
    }
    assert!(with_a_unit_square([1.01, 0.0], [2.0, 1.0], 0.17).is_ok());
}
