//! `rbo simulate --plot`, read back by an XML parser.

use std::fs::{self, File};
use std::process::{Command, Output};

use roxmltree::Document;
use serde_json::Value;
use tempfile::TempDir;

const FRUIT: &str = "id,fruit\n10,apple\n20,plum\n";

/// A folder that holds `in.csv`, which is also standard input.
struct Folder(TempDir);

impl Folder {
    fn with(csv: &str) -> Self {
        let folder = Self(TempDir::new().unwrap());
        fs::write(folder.0.path().join("in.csv"), csv).unwrap();
        folder
    }

    fn simulate(&self, args: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rbo"));
        command.arg("simulate").args(args.split(' ')).current_dir(&self.0);
        command.stdin(File::open(self.0.path().join("in.csv")).unwrap()).output().unwrap()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The figure, and the first search of the JSON report.
    fn plot(&self, args: &str) -> (String, Value) {
        let output = self.simulate(&format!("{args} --json --plot out.svg"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        (self.read("out.svg"), serde_json::from_slice::<Value>(&output.stdout).unwrap()["searches"][0].take())
    }

    fn refusal(&self, args: &str) -> String {
        let output = self.simulate(args);
        assert_eq!(output.status.code(), Some(2), "{args}");
        String::from_utf8(output.stderr).unwrap()
    }
}

fn texts(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap().trim().into())
        .collect()
}

#[test]
fn the_plot_in_the_docs_is_current() {
    let (svg, _) = Folder::with(include_str!("../../samples/shelf-labels.csv")).plot("in.csv --key 782567");
    assert!(
        svg == include_str!("../../../../docs/search.svg"),
        "run `rbo simulate apps/rbo-cli/samples/shelf-labels.csv --key 782567 --plot docs/search.svg`"
    );
}

#[test]
fn every_outcome_is_drawn_with_a_dot_for_each_frame() {
    for (args, status) in [
        ("--records 1 --key 1", "SUCCESS"),
        ("--records 1 --key 0", "KEY_NOT_PRESENT"),
        ("--records 1000 --key 1999 --key 4 --receivers 5", "SUCCESS"),
        ("--records 1000 --key 5000 --loss 0.5", "KEY_NOT_PRESENT"),
        ("--records 1000 --key 1 --timing paper --radio cc2420", "SUCCESS"),
        ("--records 1000 --key 7 --loss 1", "TIMEOUT"),
    ] {
        let (svg, search) = Folder::with("").plot(args);
        assert!(texts(&svg)[1].starts_with(status), "{args}");
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{args}");
        let document = Document::parse(&svg).unwrap();
        let dots =
            document.descendants().filter(|node| node.has_tag_name("circle") && node.attribute("fill") != Some("none"));
        // The legend has one too.
        assert_eq!(dots.count() as u64 - 1, search["receptions"].as_u64().unwrap(), "{args}");
    }
}

#[test]
fn markup_in_a_record_stays_text() {
    let (svg, _) =
        Folder::with("id,name\n<b>&,</text>]]>&amp;\x1b\u{ffff}\n").plot("in.csv --key <b>& --key-type text");
    let texts = texts(&svg);
    assert_eq!(texts[0], "Searching 1 record for <b>&");
    assert_eq!(texts.last().unwrap(), "found: </text>]]>&amp;\\u{1b}\u{fffd}");
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = Folder::with(FRUIT);
    fs::hard_link(folder.0.path().join("in.csv"), folder.0.path().join("link.svg")).unwrap();
    for option in ["--plot", "--pcap"] {
        for (input, output) in [("in.csv", "./in.csv"), ("in.csv", "link.svg"), ("-", "in.csv")] {
            let message = folder.refusal(&format!("{input} {option} {output}"));
            assert!(message.contains(&format!("{output} is the input file")), "{message}");
            assert_eq!(folder.read("in.csv"), FRUIT);
        }
    }
}

#[test]
fn a_plot_that_cannot_be_made_says_why() {
    for (args, cause) in [
        ("--receivers 3 --plot out.svg", "add --key"),
        ("--plot out --pcap ./out", "--pcap and --plot both name out"),
        ("--plot missing/out.svg", "cannot write missing/out.svg"),
    ] {
        let message = Folder::with(FRUIT).refusal(&format!("in.csv {args}"));
        assert!(message.contains(cause), "{message}");
    }
}

/// In Helvetica a W is 0.944 of the font's size wide, and a digit 0.556.
#[test]
fn long_text_stays_in_its_place() {
    let wide = format!("id,name\n1,{}\n", "W".repeat(100));
    let (svg, _) = Folder::with(&wide).plot("in.csv --key 1");
    let start_of = |svg: &str, prefix: &str| {
        let document = Document::parse(svg).unwrap();
        let node = document
            .descendants()
            .find(|node| node.text().is_some_and(|text| text.trim().starts_with(prefix)))
            .unwrap();
        (node.attribute("x").unwrap().parse::<f64>().unwrap(), node.text().unwrap().trim().to_owned())
    };
    let (x, legend) = start_of(&svg, "found: W");
    assert!(legend.ends_with('…') && x + 40.0 + legend.matches('W').count() as f64 * 0.944 * 13.0 < 790.0, "{legend}");

    let (svg, _) = Folder::with("").plot("--records 1048576 --key 2097151");
    let (end, label) = start_of(&svg, "rank 1048575");
    assert!(end - label.len() as f64 * 0.556 * 13.0 > 40.0, "the axis title ends at 36, and the label at {end}");
}
