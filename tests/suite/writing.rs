//! No file is lost, and none is other than its name says.

use std::fs::File;

use crate::common::*;

#[cfg(unix)]
#[test]
fn output_to_a_redirected_stream_is_added_to_it() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    for out in ["/dev/stdout", "/dev/fd/1", "link"] {
        let all = File::options()
            .append(true)
            .open(folder.write("all.csv", "earlier\n"))
            .unwrap();
        let line = format!("generate --window 0,0,500,500 --quiet --out {out}");
        assert!(
            folder
                .command(&line)
                .stdout(all)
                .status()
                .unwrap()
                .success()
        );
        assert!(
            folder.read("all.csv").starts_with("earlier\nx,y\n"),
            "{out}"
        );
    }
}

#[test]
fn an_input_is_not_overwritten_under_another_name() {
    let folder = Folder::new();
    let before = folder.read("city.csv");
    for line in [
        "sites - --out o",
        "place --sites - --k 1 --samples 999 --out o/sites.csv",
    ] {
        let input = File::open(folder.write("o/sites.csv", &before)).unwrap();
        let output = folder.command(line).stdin(input).output().unwrap();
        assert!(
            output.status.code() == Some(2)
                && String::from_utf8_lossy(&output.stderr).contains("overwrite")
        );
        assert_eq!(folder.read("o/sites.csv"), before);
    }
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions_and_its_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    std::fs::set_permissions(
        folder.write("deep/private.csv", "old"),
        PermissionsExt::from_mode(0o600),
    )
    .unwrap();
    for (link, target) in [("deep/a.csv", "private.csv"), ("deep/b.csv", "new.csv")] {
        symlink(target, folder.path(link)).unwrap();
        folder.run(&format!("generate --window 0,0,500,500 --out {link}"));
        assert!(
            folder.path(link).is_symlink()
                && folder.read(&format!("deep/{target}")).starts_with("x,y")
        );
    }
    assert_eq!(
        folder
            .path("deep/private.csv")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o600
    );
}

#[test]
fn an_ending_is_honoured_or_refused() {
    let folder = Folder::new();
    let sites = "--sites city.csv --where area=1 --k 2 --samples 5000";
    let score = folder.rows(&format!("place {sites} --out plan.geojson"))[1].num("wait");
    let plan: serde_json::Value = serde_json::from_str(&folder.read("plan.geojson")).unwrap();
    assert_eq!(plan["features"][0]["geometry"]["type"], "Point");
    close(
        folder.rows("eval --sites plan.geojson --placement part --samples 5000")[0].num("wait"),
        score,
        1e-6,
        "wait",
    );
    for (line, word) in [
        ("place --sites city.csv --out a.xlsx", ".csv"),
        ("place --out a.geojson", "planar"),
        ("generate --out a.png", ".csv"),
        ("generate --out a.csv.gz", ".csv"),
        ("generate --out a.geojson", "planar"),
        ("eval --out a.csv", "folder"),
    ] {
        folder.fails(line, 2, &[word]);
        assert!(
            !folder.path(line.rsplit(' ').next().unwrap()).exists(),
            "{line}"
        );
    }
}
