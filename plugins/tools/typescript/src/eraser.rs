//! Going through a program, and blanking all that is TypeScript's own.
//!
//! JavaScript lets a line end stand for a semicolon only where the next line cannot go on with the
//! statement. Blanking can change that, so it leaves a `;` wherever two statements might join.

use oxc_ast::ast::{
    ArrowFunctionExpression, Class, ClassElement, Decorator, ExportSpecifier, Expression,
    FormalParameter, ImportSpecifier, Program, Statement, TSAsExpression, TSNonNullExpression,
    TSSatisfiesExpression, TSThisParameter, TSTypeAnnotation, TSTypeAssertion,
    TSTypeParameterDeclaration, TSTypeParameterInstantiation, VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_span::{GetSpan, Span};

use crate::Fault;
use crate::declarations::is_only_types;
use crate::page::Page;

const MODIFIERS: [&str; 5] = ["private", "protected", "public", "override", "readonly"];

pub fn erase(program: &Program<'_>) -> Result<String, Fault> {
    let mut eraser = Eraser { page: Page::new(program), ends: Vec::new(), fault: None };
    eraser.visit_program(program);
    eraser.fault.map_or(Ok(eraser.page.into_text()), Err)
}

struct Eraser<'a> {
    page: Page<'a>,
    /// Where the statements and members end that are being visited.
    ends: Vec<u32>,
    fault: Option<Fault>,
}

impl<'a> Eraser<'a> {
    fn refuse(&mut self, span: Span, [what, cure]: [&str; 2]) {
        let why = format!("{what} cannot be erased, and provebox only erases types; {cure}");
        self.fault.get_or_insert(Fault { offset: span.start, why });
    }

    fn blank_as_statement(&mut self, span: Span) {
        self.page.blank(span);
        self.page.put(span.start, b';');
    }

    /// Blanks what follows an expression, up to this offset.
    fn blank_after(&mut self, expression: &Expression<'a>, end: u32) {
        self.visit_expression(expression);
        let suffix = Span::new(expression.span().end, end);
        self.page.blank(suffix);
        if self.ends.last() == Some(&end)
            && let Some((at, _)) = self.page.next(suffix.start)
        {
            self.page.put(at, b';');
        }
    }

    /// Blanks an item of a list, and the comma after it.
    fn blank_item(&mut self, span: Span) {
        self.page.blank(span);
        self.page.blank_next(span.end, b",");
    }

    /// `key` is the member's name.
    fn blank_modifiers(&mut self, member: Span, key: Span) {
        let words = self.page.words(Span::new(member.start, key.start));
        for (at, word) in words.into_iter().filter(|(_, word)| MODIFIERS.contains(word)) {
            self.page.blank(Span::sized(at, word.len() as u32));
            if at == member.start {
                self.page.put(at, b';');
            }
        }
        self.page.blank_next(key.end, b"?!");
    }

    fn within(&mut self, span: Span, visit: impl FnOnce(&mut Self)) {
        self.ends.push(span.end);
        visit(self);
        self.ends.pop();
    }
}

impl<'a> Visit<'a> for Eraser<'a> {
    fn visit_statement(&mut self, it: &Statement<'a>) {
        match is_only_types(it) {
            Ok(true) => self.blank_as_statement(it.span()),
            Ok(false) => self.within(it.span(), |this| walk::walk_statement(this, it)),
            Err(what) => self.refuse(it.span(), what),
        }
    }

    fn visit_ts_type_annotation(&mut self, it: &TSTypeAnnotation<'a>) {
        self.page.blank(it.span);
        if self.ends.last() == Some(&it.span.end) {
            self.page.put(it.span.start, b';');
        }
    }

    fn visit_ts_type_parameter_declaration(&mut self, it: &TSTypeParameterDeclaration<'a>) {
        self.page.blank(it.span);
    }

    fn visit_ts_type_parameter_instantiation(&mut self, it: &TSTypeParameterInstantiation<'a>) {
        self.page.blank(it.span);
    }

    fn visit_ts_this_parameter(&mut self, it: &TSThisParameter<'a>) {
        self.blank_item(it.span);
    }

    fn visit_ts_as_expression(&mut self, it: &TSAsExpression<'a>) {
        self.blank_after(&it.expression, it.span.end);
    }

    fn visit_ts_satisfies_expression(&mut self, it: &TSSatisfiesExpression<'a>) {
        self.blank_after(&it.expression, it.span.end);
    }

    fn visit_ts_non_null_expression(&mut self, it: &TSNonNullExpression<'a>) {
        self.blank_after(&it.expression, it.span.end);
    }

    fn visit_ts_type_assertion(&mut self, it: &TSTypeAssertion<'a>) {
        self.refuse(it.span, ["`<Type>value`", "use `value as Type`"]);
    }

    fn visit_decorator(&mut self, it: &Decorator<'a>) {
        self.refuse(it.span, ["a decorator", "call its function instead"]);
    }

    fn visit_import_specifier(&mut self, it: &ImportSpecifier<'a>) {
        if it.import_kind.is_type() {
            self.blank_item(it.span);
        }
    }

    fn visit_export_specifier(&mut self, it: &ExportSpecifier<'a>) {
        if it.export_kind.is_type() {
            self.blank_item(it.span);
        }
    }

    fn visit_variable_declarator(&mut self, it: &VariableDeclarator<'a>) {
        if it.definite {
            self.page.blank_next(it.id.span().end, b"!");
        }
        walk::walk_variable_declarator(self, it);
    }

    fn visit_formal_parameter(&mut self, it: &FormalParameter<'a>) {
        if it.accessibility.is_some() || it.readonly || it.r#override {
            self.refuse(it.span, ["a parameter property", "declare the field, and assign to it"]);
        }
        if it.optional {
            self.page.blank_next(it.pattern.span().end, b"?");
        }
        walk::walk_formal_parameter(self, it);
    }

    /// No line may end after `async` or `return`, or before `=>`. So a parenthesis moves instead.
    fn visit_arrow_function_expression(&mut self, it: &ArrowFunctionExpression<'a>) {
        walk::walk_arrow_function_expression(self, it);
        let Span { start, end, .. } = it.params.span;
        if let Some(types) = &it.type_parameters
            && self.page.has_line_end(Span::new(types.span.start, start))
        {
            self.page.put(start, b' ');
            self.page.put(types.span.start, b'(');
        }
        if let Some(result) = &it.return_type
            && self.page.has_line_end(Span::new(end, result.span.end))
        {
            self.page.put(end - 1, b' ');
            self.page.put(result.span.end - 1, b')');
        }
    }

    fn visit_class(&mut self, it: &Class<'a>) {
        walk::walk_class(self, it);
        let head = Span::new(it.span.start, it.body.span.start);
        if let Some(&(at, word)) = self.page.words(head).first().filter(|_| it.r#abstract) {
            self.page.blank(Span::sized(at, word.len() as u32));
        }
        if let Some(first) = it.implements.first()
            && let Some(&(at, _)) = self.page.words(Span::new(head.start, first.span.start)).last()
        {
            self.page.blank(Span::new(at, head.end));
        }
    }

    fn visit_class_element(&mut self, it: &ClassElement<'a>) {
        let is_declared = matches!(it, ClassElement::PropertyDefinition(field) if field.declare);
        if it.is_typescript_syntax() || is_declared {
            return self.blank_as_statement(it.span());
        }
        if let Some(key) = it.property_key() {
            self.blank_modifiers(it.span(), key.span());
        }
        self.within(it.span(), |this| walk::walk_class_element(this, it));
    }
}
