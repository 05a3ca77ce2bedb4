//! `rbo experiment compare`, against closed forms.

use crate::run;

/// 328 ticks, in milliseconds.
const SLOT: f64 = 328.0 / 32.768;
/// 47 bytes at 250 kbit/s.
const AIR: f64 = 1.504;

fn text(args: &str) -> String {
    run::text(&format!("experiment compare {args}"), "")
}

struct Row {
    kind: String,
    radio: f64,
    wait: f64,
    receptions: f64,
    settings: String,
}

fn row(csv: &str, scheme: &str) -> Row {
    let cells: Vec<_> = csv.lines().find(|line| line.contains(scheme)).expect(scheme).split(',').collect();
    let [radio, wait, receptions] = [1, 2, 3].map(|column| cells[column].parse().unwrap());
    Row { kind: cells[0].into(), radio, wait, receptions, settings: cells[5].into() }
}

#[track_caller]
fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured / expected - 1.0).abs() < tolerance, "{measured} against {expected}");
}

#[test]
fn listening_costs_half_a_cycle_and_the_sorted_order_a_third() {
    for n in [256.0, 1024.0] {
        let csv = text(&format!("--records {n} --csv"));
        assert_near(row(&csv, "always").radio, n / 2.0 * SLOT, 0.01);
        // From a start s to a rank r it hears r − s frames, or r if r has gone by: n/6 each.
        assert_near(row(&csv, "sorted").receptions, n / 3.0 + 1.5, 0.01);
        for order in ["sorted", "bs order", "bit-reversal"] {
            assert_near(row(&csv, order).wait, n / 2.0 * SLOT, 0.01);
        }
        assert!(row(&csv, "bit-reversal").receptions < 2.0 * f64::log2(n) + 2.0);
    }
}

#[test]
fn a_huge_database_runs_only_models_and_their_waits_stay_exact() {
    let csv = text("--records 1048576 --csv");
    assert!(!csv.contains("real"), "{csv}");
    for order in ["sorted", "bs order", "bit-reversal"] {
        assert_near(row(&csv, order).wait, 524_288.0 * SLOT, 0.01);
    }
}

#[test]
fn air_indexing_has_imielinskis_best_m_and_wait() {
    // Three full levels of 16, so m* = sqrt(4096 / 273) = 3.87.
    let (data, index) = (4096.0, 1.0 + 16.0 + 256.0);
    let m = f64::sqrt(data / index).round();
    let indexing = row(&text("--records 4096 --csv"), "indexing");
    assert_eq!(indexing.settings, format!("m={m} fan-out=16 index={index}"));
    // Their probe wait and broadcast wait, and half an index more because no record lies within one.
    assert_near(indexing.wait, ((index + data / m) + (m * index + data) + index) / 2.0 * SLOT, 0.01);
    // The first probe, a node of each level and the record; at times one more, to set the clock.
    assert!((4.99..6.0).contains(&indexing.receptions), "{}", indexing.receptions);
}

#[test]
fn a_lost_record_costs_a_cycle_but_a_lost_index_node_only_a_part() {
    let (csv, data, index) = (text("--records 400 --loss 0.5 --csv"), 400.0, 21.0);
    for scheme in ["always", "sorted"] {
        assert_near(row(&csv, scheme).wait, 1.5 * data * SLOT, 0.02);
    }
    // Each of two nodes and the record is lost once, on average.
    let wait = |m: f64| 2.5 * (index + data / m) + 1.5 * (m * index + data) + index / 2.0;
    let m = (1..400).map(f64::from).min_by(|one, other| wait(*one).total_cmp(&wait(*other))).unwrap();
    let indexing = row(&csv, "indexing");
    assert_eq!(indexing.settings, format!("m={m} fan-out=20 index={index}"));
    assert_near(indexing.wait, wait(m) * SLOT, 0.02);
    assert!(row(&csv, "low-power").wait < 0.7 * row(&csv, "always").wait, "repeats make up for loss");
}

#[test]
fn low_power_listening_fills_the_slot_with_repeats_and_hears_every_record() {
    let (csv, repeat) = (text("--records 1000 --csv"), AIR + 0.192);
    let listening = row(&csv, "low-power");
    assert_eq!(listening.settings, format!("interval={:.1}ms", SLOT - repeat));
    assert_near(listening.wait, 500.0 * SLOT, 0.01);
    assert_near(listening.radio, listening.wait / (SLOT - repeat) * (0.192 + repeat / 2.0 + AIR), 0.01);
}

#[test]
fn the_bit_reversal_model_agrees_with_the_real_components() {
    for inputs in ["--records 1024", "--records 3000", "--records 1024 --loss 0.25"] {
        let csv = text(&format!("{inputs} --csv"));
        let (model, real) = (row(&csv, "bit-reversal"), row(&csv, "tuned"));
        assert_eq!((model.kind.as_str(), real.kind.as_str()), ("model", "real"));
        assert_near(model.receptions, real.receptions, 0.04);
        assert_near(model.radio, real.radio, 0.1);
        assert_near(model.wait, real.wait, 0.1);
    }
}

#[test]
fn the_paged_format_keeps_its_own_slot() {
    let [usual, slow] = ["10", "50"].map(|slot| text(&format!("--records 1024 --slot-ms {slot} --csv")));
    let (paged, classic) = (row(&usual, "paged"), row(&usual, "tuned"));
    assert!(paged.kind == "real" && paged.wait < classic.wait / 6.0, "{usual}");
    assert_eq!(row(&slow, "paged").wait, paged.wait);
}

#[test]
fn the_verdict_follows_the_inputs() {
    let [tiny, large, padded] = [1, 1024, 768].map(|records| text(&format!("--records {records}")));
    assert!(tiny.contains("too small: RBO saves 0%") && !tiny.contains("To (1,m)"), "{tiny}");
    assert!(
        large.contains("To (1,m) air indexing, which needs less radio time")
            && large.contains("fewer receptions")
            && !large.contains("too small")
            && !large.contains("Padding"),
        "{large}"
    );
    assert!(padded.contains("from 768 slots to 1024"), "{padded}");
}

#[test]
fn the_plot_names_every_scheme() {
    let plot = tempfile::NamedTempFile::new().unwrap();
    let csv = text(&format!("--records 64 --csv --plot={}", plot.path().display()));
    let svg = std::fs::read_to_string(plot.path()).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let schemes: Vec<_> = csv.lines().filter_map(|line| line.split('"').nth(1)).collect();
    assert_eq!(schemes.len(), 9);
    assert!(
        schemes.iter().all(|&scheme| document.descendants().any(|node| node.text().map(str::trim) == Some(scheme))),
        "{svg}"
    );
}

#[test]
fn bad_input_names_its_flag() {
    for args in ["--records 0", "--records 99999999", "--loss 1", "--loss nan", "--slot-ms 1 --records 4000000"] {
        let error = run::refusal(&format!("experiment compare {args}"), "");
        assert!(error.contains(args.split(' ').next().unwrap()), "{error}");
    }
}
