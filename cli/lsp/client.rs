//! What the client can take, and what the server offers it. A capability that is not named is absent.

use super::structure::COLOURS;
use super::text::Encoding;
use lsp_types::*;
use serde_json::Value;

#[derive(Clone, Default)]
pub struct Client {
    pub encoding: Encoding,
    pub takes_markdown: bool,
    pub takes_related_information: bool,
    pub takes_nested_symbols: bool,
    pub takes_versioned_edits: bool,
    pub takes_token_refresh: bool,
    /// Whether it knows the kinds that the first version of the protocol lacked.
    pub takes_later_symbol_kinds: bool,
    pub takes_later_completion_kinds: bool,
    pub most_folds: Option<usize>,
    prepares_renames: bool,
}

impl Client {
    /// Each is read by itself, so one that is malformed does not take the others with it.
    pub fn new(capabilities: &Value) -> Self {
        let at = |pointer: &str| capabilities.pointer(pointer).unwrap_or(&Value::Null);
        let encoding = |name: &Value| match name.as_str()? {
            "utf-8" => Some(Encoding::Utf8),
            "utf-16" => Some(Encoding::Utf16),
            "utf-32" => Some(Encoding::Utf32),
            _ => None,
        };
        let mut encodings = at("/general/positionEncodings").as_array().into_iter().flatten();
        Self {
            encoding: encodings.find_map(encoding).unwrap_or_default(),
            takes_markdown: at("/textDocument/hover/contentFormat/0") == "markdown",
            takes_related_information: at("/textDocument/publishDiagnostics/relatedInformation") == true,
            takes_nested_symbols: at("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
                == true,
            takes_versioned_edits: at("/workspace/workspaceEdit/documentChanges") == true,
            takes_token_refresh: at("/workspace/semanticTokens/refreshSupport") == true,
            takes_later_symbol_kinds: at("/textDocument/documentSymbol/symbolKind/valueSet").is_array(),
            takes_later_completion_kinds: at("/textDocument/completion/completionItemKind/valueSet")
                .is_array(),
            most_folds: at("/textDocument/foldingRange/rangeLimit").as_u64().map(|limit| limit as usize),
            prepares_renames: at("/textDocument/rename/prepareSupport") == true,
        }
    }

    pub fn offer(&self, is_served: bool) -> InitializeResult {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        };
        let token_types = COLOURS.map(SemanticTokenType::new).into();
        let colours = SemanticTokensOptions {
            legend: SemanticTokensLegend { token_types, token_modifiers: Vec::new() },
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let rename =
            RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
        let trigger_characters = (!is_served).then(|| vec![".".into()]);
        let capabilities = ServerCapabilities {
            position_encoding: Some(match self.encoding {
                Encoding::Utf8 => PositionEncodingKind::UTF8,
                Encoding::Utf16 => PositionEncodingKind::UTF16,
                Encoding::Utf32 => PositionEncodingKind::UTF32,
            }),
            text_document_sync: Some(sync.into()),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            document_symbol_provider: Some(OneOf::Left(true)),
            hover_provider: Some(true.into()),
            rename_provider: Some(if self.prepares_renames {
                OneOf::Right(rename)
            } else {
                OneOf::Left(true)
            }),
            completion_provider: Some(CompletionOptions { trigger_characters, ..Default::default() }),
            semantic_tokens_provider: is_served.then(|| colours.into()),
            folding_range_provider: is_served.then(|| true.into()),
            selection_range_provider: is_served.then(|| true.into()),
            ..Default::default()
        };
        let server = ServerInfo { name: "face".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        InitializeResult { capabilities, server_info: Some(server) }
    }

    pub fn symbol_kind(&self, kind: &str) -> SymbolKind {
        match kind {
            "procedure" | "function" => SymbolKind::FUNCTION,
            "method" | "entry" => SymbolKind::METHOD,
            "type" if self.takes_later_symbol_kinds => SymbolKind::STRUCT,
            "type" | "class" => SymbolKind::CLASS,
            "form" => SymbolKind::CONSTRUCTOR,
            "field" => SymbolKind::FIELD,
            "constant" | "label" => SymbolKind::CONSTANT,
            "module" => SymbolKind::MODULE,
            "rule" => SymbolKind::INTERFACE,
            "token" => SymbolKind::STRING,
            "array" => SymbolKind::ARRAY,
            _ => SymbolKind::VARIABLE,
        }
    }

    pub fn completion_kind(&self, kind: &str) -> CompletionItemKind {
        match kind {
            "procedure" | "function" => CompletionItemKind::FUNCTION,
            "method" => CompletionItemKind::METHOD,
            "type" | "class" => CompletionItemKind::CLASS,
            "form" => CompletionItemKind::CONSTRUCTOR,
            "field" => CompletionItemKind::FIELD,
            "constant" | "label" if self.takes_later_completion_kinds => CompletionItemKind::CONSTANT,
            "constant" | "label" | "token" => CompletionItemKind::VALUE,
            "module" => CompletionItemKind::MODULE,
            "rule" => CompletionItemKind::INTERFACE,
            "operator" if self.takes_later_completion_kinds => CompletionItemKind::OPERATOR,
            "keyword" | "operator" => CompletionItemKind::KEYWORD,
            _ => CompletionItemKind::VARIABLE,
        }
    }
}
