//! The toy language's syntax, read by recursive descent. Every value is an integer.

use optc::ir::Loc;

pub struct Function<'a> {
    pub name: &'a str,
    pub params: Vec<&'a str>,
    pub body: Statements<'a>,
}

pub type Statements<'a> = Vec<(Loc, Statement<'a>)>;

pub enum Statement<'a> {
    Assign(&'a str, Expr<'a>),
    Print(Expr<'a>),
    Return(Expr<'a>),
    If(Expr<'a>, Statements<'a>),
    While(Expr<'a>, Statements<'a>),
}

pub enum Expr<'a> {
    Number(i64),
    Variable(&'a str),
    Call(&'a str, Vec<Expr<'a>>),
    Binary(&'a str, Box<[Expr<'a>; 2]>),
}

/// The binary operators, from the loosest to the tightest.
const OPERATORS: [&[&str]; 4] = [&["<", "=="], &["+", "-"], &["*", "/"], &["**"]];

pub fn program(source: &str) -> Result<Vec<Function<'_>>, String> {
    let mut parser = Parser { source, rest: source.trim_start() };
    let mut functions = Vec::new();
    while !parser.rest.is_empty() {
        parser.expect("fn")?;
        let (name, params) = (parser.name()?, parser.list(Parser::name)?);
        functions.push(Function { name, params, body: parser.block()? });
    }
    Ok(functions)
}

struct Parser<'a> {
    source: &'a str,
    /// What is left to read, which never starts with a blank.
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn block(&mut self) -> Result<Statements<'a>, String> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.eat("}") {
            statements.push((self.loc(), self.statement()?));
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement<'a>, String> {
        let statement = match self.name()? {
            "if" => return Ok(Statement::If(self.expr(0)?, self.block()?)),
            "while" => return Ok(Statement::While(self.expr(0)?, self.block()?)),
            "print" => Statement::Print(self.expr(0)?),
            "return" => Statement::Return(self.expr(0)?),
            name => Statement::Assign(name, self.expect("=").and_then(|()| self.expr(0))?),
        };
        self.expect(";").map(|()| statement)
    }

    fn expr(&mut self, level: usize) -> Result<Expr<'a>, String> {
        let Some(operators) = OPERATORS.get(level) else { return self.atom() };
        let mut left = self.expr(level + 1)?;
        while operators.contains(&self.peek()) {
            left = Expr::Binary(self.take(), Box::new([left, self.expr(level + 1)?]));
        }
        Ok(left)
    }

    fn atom(&mut self) -> Result<Expr<'a>, String> {
        if let Ok(number) = self.peek().parse() {
            self.take();
            return Ok(Expr::Number(number));
        }
        if self.eat("(") {
            let inner = self.expr(0)?;
            return self.expect(")").map(|()| inner);
        }
        match (self.name()?, self.peek()) {
            (name, "(") => Ok(Expr::Call(name, self.list(|parser| parser.expr(0))?)),
            (name, _) => Ok(Expr::Variable(name)),
        }
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, String>) -> Result<Vec<T>, String> {
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.eat(")") {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn name(&mut self) -> Result<&'a str, String> {
        let is_name = self.rest.starts_with(char::is_alphabetic);
        if is_name { Ok(self.take()) } else { Err(self.expected("a name")) }
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn expected(&self, what: &str) -> String {
        format!("line {}: expected {what}, found `{}`", self.loc().line(), self.peek())
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && self.take() == token
    }

    fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    fn peek(&self) -> &'a str {
        let length = match self.rest.find(|c: char| !c.is_alphanumeric()) {
            Some(0) if self.rest.starts_with("**") || self.rest.starts_with("==") => 2,
            Some(0) => self.rest.ceil_char_boundary(1),
            end => end.unwrap_or(self.rest.len()),
        };
        &self.rest[..length]
    }

    fn loc(&self) -> Loc {
        let lines = self.source[..self.source.len() - self.rest.len()].split('\n');
        let column = lines.clone().next_back().map_or(0, |line| line.chars().count());
        Loc::new(lines.count() as u32, column as u32 + 1)
    }
}
