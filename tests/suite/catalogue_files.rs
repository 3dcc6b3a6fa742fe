//! The command `catalogue`: its files, its messages and its report.

use crate::common::*;

const PAIR: &str = "catalogue --sites sites.csv --clients clients.csv";

fn with_pair() -> Folder {
    let folder = Folder::new();
    folder.write("sites.csv", "x,y\n0,0\n800,0\n");
    folder.write(
        "clients.csv",
        "x,y,weight\n-300,100,3\n300,50,4\n550,-80,2\n1200,0,2\n400,900,1\n",
    );
    folder
}

#[test]
fn written_contents_are_judged_alike_on_any_threads() {
    let folder = Folder::new();
    let flags = "catalogue --sites city.csv --window -30.01,44.995,-29.99,45.005 --range 250 --files 40 --capacity 2 --k 2";
    let search = |threads: u32| {
        folder.rows(&format!(
            "{flags} --policy search --threads {threads} --out out{threads}"
        ))
    };
    let (found, _) = (search(1), search(2));
    for name in ["contents.csv", "results.csv"] {
        assert_eq!(
            folder.read(&format!("out1/{name}")),
            folder.read(&format!("out2/{name}"))
        );
    }
    assert!(
        folder
            .read("out1/contents.csv")
            .starts_with("lon,lat,file,pieces,site\n")
    );
    let judged = folder.rows(&format!("{flags} --contents out1/contents.csv"));
    for column in ["hit", "share", "wait"] {
        close(judged[0].num(column), found[0].num(column), 1e-12, column);
    }
}

#[test]
fn counts_in_any_order_are_a_popularity_and_their_names_stay_text() {
    let folder = with_pair();
    folder.write("counts.csv", "file;count\nb;3\n=a;4\nc;2\n=a;2\n");
    let counted = folder.rows(&format!(
        "{PAIR} --popularity counts.csv --capacity 1 --policy optimal,greedy --out out"
    ));
    let zipf = folder.rows(&format!(
        "{PAIR} --files 3 --zipf 1 --capacity 1 --policy optimal,greedy"
    ));
    counted
        .iter()
        .zip(&zipf)
        .for_each(|(a, b)| close(a.num("hit"), b.num("hit"), 1e-12, a));
    assert!(folder.read("out/contents.csv").contains("0,0,1,1,1,'=a\n"));
}

#[test]
fn a_list_of_requests_reads_alike_with_any_header_or_none() {
    let folder = with_pair();
    folder.write("one.csv", "x,y\n-300,0\n");
    let hit = |text: &str, flags: &str| {
        folder.write("trace.txt", text);
        let line = format!(
            "catalogue --sites sites.csv --clients one.csv --requests trace.txt --capacity 2 --policy lru {flags}"
        );
        folder.rows(line.trim())[0].num("hit")
    };
    for text in [
        "file\n1\n2\n1\n3\n2\n3\n",
        "1\r\n2\r\n1\r\n3\r\n2\r\n3",
        "page\na\nb\na\nc\nb\nc\n",
        "file\n7\n07\n7.0\n12345678\n07\n12345678.0\n",
        "a\nb\na\nc\nb\nc\n",
        "id,url\n1,a\n2,b\n3,a\n4,c\n5,b\n6,c\n",
    ] {
        close(hit(text, ""), 2.0 / 6.0, 1e-12, text);
    }
    close(
        hit("file\n1\n2\n1\n3\n2\n3\n", "--warm-up 2"),
        0.5,
        1e-12,
        "warm",
    );
    close(
        hit("file,x,y\na,,\na,1200,0\na,,\na,9000,0\n", ""),
        0.25,
        1e-12,
        "positions",
    );
}

#[test]
fn bad_counts_contents_and_policies_get_a_clear_error() {
    let folder = with_pair();
    for (flags, text, words) in [
        (
            "--popularity in.csv",
            "count\n3\n-1\n",
            "line 3: '-1' in 'count' is below 0",
        ),
        (
            "--popularity in.csv",
            "count\n0\n0\n",
            "no file has a count above 0",
        ),
        (
            "--requests in.csv",
            "file,size\na,1\n,2\n",
            "line 3: the file's name is blank",
        ),
        ("--requests in.csv", "a,b\n1,2\n", "needs a column 'file'"),
        (
            "--requests in.csv --zipf 1",
            "file\n1\n",
            "--zipf has no effect",
        ),
        (
            "--contents in.csv --capacity 1",
            "x,y,file,pieces\n0,0,1,1\n0,0,2,1\n",
            "overfill the site at 0,0",
        ),
        (
            "--contents in.csv",
            "x,y,file,pieces\n5,0,1,1\n",
            "line 2: it names an unknown site",
        ),
        (
            "--contents in.csv",
            "x,y,file,pieces\n0,0,1001,1\n",
            "file 1001",
        ),
        (
            "--contents in.csv",
            "x,y,file,pieces\n0,0,1,2\n",
            "2 pieces of file 1",
        ),
        (
            "--policy optimal,lru-one --k 1,4",
            "",
            "lru-one keeps whole files, so it needs --k 1",
        ),
        ("--policy lazy:0", "", "a chance Q above 0"),
        ("--policy lazy:1e-9", "", "the limit is 100 billion"),
        ("--policy fifo", "", "not a policy"),
        ("--files 0", "", "from 1 to"),
    ] {
        folder.write("in.csv", text);
        let output = folder.command(&format!("{PAIR} {flags}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && message.contains(words),
            "{flags}: {message}"
        );
    }
}

#[test]
fn the_report_says_which_policy_wins_and_by_how_much() {
    let folder = Folder::new();
    folder.run("catalog --policy popular,proportional,optimal --out out");
    let wanted = "optimal has the best hit, 55.1%: 5 percentage points above proportional, and 32 percentage points above popular";
    assert!(folder.read("out/report.html").contains(wanted));
    assert!(folder.read("out/hit.svg").contains("proportional"));
}
