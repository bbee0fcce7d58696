//! Which statements are only about types, and which would have to be rewritten.

use oxc_ast::ast::{
    Declaration, ExportDefaultDeclarationKind, Statement, TSNamespaceDeclaration,
    TSNamespaceDeclarationBody,
};

/// Whether a statement does nothing when it runs. An error names what cannot be erased, and the cure.
pub fn is_only_types(statement: &Statement<'_>) -> Result<bool, [&'static str; 2]> {
    Ok(match statement {
        Statement::ImportDeclaration(it) => it.import_kind.is_type(),
        Statement::ExportAllDeclaration(it) => it.export_kind.is_type(),
        Statement::ExportNamedDeclaration(it) => it.export_kind.is_type(),
        Statement::ExportFromDeclaration(it) => it.export_kind.is_type(),
        Statement::ExportDeclaration(it) => declares_types(&it.declaration)?,
        Statement::ExportDefaultDeclaration(it) => match &it.declaration {
            ExportDefaultDeclarationKind::FunctionDeclaration(function) => function.body.is_none(),
            other => matches!(other, ExportDefaultDeclarationKind::TSInterfaceDeclaration(_)),
        },
        Statement::TSExportAssignment(_) => return Err(["`export =`", "use `export default`"]),
        Statement::TSNamespaceExportDeclaration(_) => true,
        other => other.as_declaration().map_or(Ok(false), declares_types)?,
    })
}

fn declares_types(declaration: &Declaration<'_>) -> Result<bool, [&'static str; 2]> {
    match declaration {
        _ if declaration.declare() => Ok(true),
        Declaration::VariableDeclaration(_) | Declaration::ClassDeclaration(_) => Ok(false),
        Declaration::FunctionDeclaration(function) => Ok(function.body.is_none()),
        Declaration::TSEnumDeclaration(_) => Err(["an `enum`", "use an object with `as const`"]),
        Declaration::TSNamespaceDeclaration(namespace) if !holds_only_types(namespace) => {
            Err(["a `namespace` with values", "use a module or an object"])
        }
        Declaration::TSImportEqualsDeclaration(it) if !it.import_kind.is_type() => {
            Err(["`import … =`", "use `import … from`"])
        }
        _ => Ok(true),
    }
}

fn holds_only_types(namespace: &TSNamespaceDeclaration<'_>) -> bool {
    match &namespace.body {
        TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => holds_only_types(inner),
        TSNamespaceDeclarationBody::TSModuleBlock(block) => {
            block.body.iter().all(|statement| is_only_types(statement) == Ok(true))
        }
    }
}
