//! What a file is to the user, and so which parameters its messages may advise.
//!
//! The stages word their messages for a file of sites. A role rewords them for its own file.

#[derive(Debug, Clone, Copy)]
pub(crate) struct Role {
    /// The parameter that gives the file's coordinate system, between backticks.
    pub crs: &'static str,
    /// Phrases, each with what stands in its place. Earlier ones go first.
    rewordings: &'static [(&'static str, &'static str)],
}

const SMALLER_PART: &str = "choose a part with `bbox`, `where` or `region`";
const ONE_AT_A_TIME: &str = "take one at a time with `where`";
const SPLIT_THE_FILE: &str = "save each in a file of its own";

impl Role {
    pub(crate) const SITES: Self = Self {
        crs: "`crs`",
        rewordings: &[],
    };

    pub(crate) const REGION: Self = Self {
        crs: "`region_crs`",
        rewordings: &[("`layer`", "`region_layer`"), ("`where`", "`region_where`")],
    };

    pub(crate) const CLIENTS: Self = Self {
        crs: "`clients_crs`",
        rewordings: &[
            (SMALLER_PART, "choose a part with `region` or `window`"),
            (ONE_AT_A_TIME, SPLIT_THE_FILE),
            ("`columns`", "`clients_columns`"),
            ("`layer`", "`clients_layer`"),
        ],
    };

    pub(crate) const TRACE: Self = Self {
        crs: "`trace_crs`",
        rewordings: &[
            (SMALLER_PART, "cut it down"),
            (ONE_AT_A_TIME, SPLIT_THE_FILE),
            ("`columns` X,Y", "`trace_columns` ID,TIME,X,Y"),
            ("give `columns` ", "give `trace_columns` ,,"),
            ("`columns`", "`trace_columns`"),
            ("`layer`", "`trace_layer`"),
        ],
    };

    /// A table of nodes, links, files or requests, for which there are no parameters.
    pub(crate) const NETWORK: Self = Self {
        crs: "`crs`",
        rewordings: &[
            (
                "choose one with `layer`",
                "save the right one as a file of its own",
            ),
            ("give `encoding`", "save it as UTF-8"),
        ],
    };

    pub(crate) fn with_crs(self, crs: &'static str) -> Self {
        Self { crs, ..self }
    }

    pub(crate) fn reword(self, message: &str) -> String {
        let message = message.replace("`crs`", self.crs);
        self.rewordings
            .iter()
            .fold(message, |text, (usual, own)| text.replace(usual, own))
    }
}
