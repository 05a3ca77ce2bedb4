//! `#[handlers]`: a component's commands, events, tasks and interrupts.

mod parse;
mod port;

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Ident, parse_quote};

use crate::component::site_generics;
use crate::support::{Errors, beside, extended, located_at, require_static};
pub use parse::Handlers;
use parse::{Function, Kind};
use port::PortHandler;

impl Handlers {
    /// An expression for the handle in one context.
    fn handle(&self, root: &Ident, task_key: Option<TokenStream>) -> TokenStream {
        let handle = beside(&self.name, "Handle");
        let (context, key) = task_key.map_or((quote!(Interrupt), quote!(())), |key| (quote!(Task), key));
        quote!(#handle::<__W, ::tinywire::__::#context> { __here: ::tinywire::__::Here { root: #root, key: #key } })
    }

    fn generics_with_site(&self) -> syn::Generics {
        site_generics(&self.component, &self.generics)
    }

    /// Reports task state and task code in an interrupt handler in the user's words; the types would refuse
    /// them anyway.
    fn refuse_task_work(&self, function: &mut Function, task_code: &[Ident], errors: &mut Errors) {
        let (owner, name) = (&self.name, function.signature.ident.clone());
        for (member, is_call) in function.members_touched() {
            let (what, fix) = match is_call {
                false => {
                    ("state", format!("mark the field `#[shared]` and use `self.atomic(|shared| shared.{member} ...)`"))
                }
                true if task_code.contains(&member) => ("code", format!("mark `{member}` `#[interrupt]` too")),
                true => continue,
            };
            let problem = format!("`{member}` of `{owner}` is task {what}, but `{name}` can run in an interrupt");
            errors.add(&member, format!("{problem}\npost a task, or {fix}"));
            function.discard_body();
        }
    }
}

/// Runs `name` as the start of a chain of calls.
fn entry(hook: TokenStream, handle: &TokenStream, name: &Ident) -> TokenStream {
    let name_text = name.to_string();
    let call = quote_spanned!(name.span()=> let handle = #handle; let () = handle.#name(););
    quote! {
        ::tinywire::__::Tracer::#hook(::tinywire::__::Root::tracer(&root), __W::PATH, #name_text);
        #call
    }
}

pub fn expand(mut handlers: Handlers, errors: &mut Errors) -> TokenStream {
    require_static(&mut handlers.generics, errors);
    let root = format_ident!("root");
    let (in_task, in_interrupt) = (handlers.handle(&root, Some(quote!(key))), handlers.handle(&root, None));
    let [mut methods, mut port_handlers, mut inits, mut tasks, mut interrupts, mut vectors] = [const { Vec::new() }; 6];

    let helpers = handlers.functions.iter().filter(|function| function.is_task_helper());
    let task_code: Vec<_> = helpers.map(|function| function.signature.ident.clone()).collect();

    let (mut names, mut defaults, mut read_times) = (Vec::new(), Vec::new(), Vec::new());

    for mut function in std::mem::take(&mut handlers.functions) {
        let (kind, is_interrupt) = function.take_kind(errors);
        let name = function.signature.ident.clone();
        names.extend(function.note_names());
        names.extend(matches!(kind, Kind::Init | Kind::Task | Kind::Vector(_)).then(|| name.to_string()));
        if is_interrupt {
            handlers.refuse_task_work(&mut function, &task_code, errors);
        } else if function.signature.receiver().is_some() {
            let in_task = located_at(name.span(), quote!(__C: ::tinywire::__::TaskContext));
            function.signature.generics.make_where_clause().predicates.push(parse_quote!(#in_task));
        }
        if function.signature.receiver().is_some_and(|this| this.mutability.is_some() || this.reference.is_none()) {
            errors.add(
                function.signature.receiver(),
                "handlers take `&self`, because a call can come back into the component; keep state in a `Cell`",
            );
            function.signature.inputs[0] = parse_quote!(&self);
            function.discard_body();
        }
        match kind {
            Kind::Helper => {}
            Kind::Port { port, is_event } => {
                // Two ports may have methods of one name.
                let renamed = format_ident!("{}__{name}", port.name, span = name.span());
                let handler = PortHandler { handlers: &handlers, function: &function, port: &port, is_event };
                port_handlers.push(handler.expand(&renamed, is_interrupt));
                defaults.extend((name == "baud").then(|| (port.name.clone(), handler.default_read_time())));
                read_times.extend((name == "read_time").then(|| port.name.clone()));
                function.signature.ident = renamed;
                function
                    .attrs
                    .push(parse_quote!(#[allow(non_snake_case, clippy::unused_self, clippy::wrong_self_convention)]));
            }
            Kind::Init => inits.push(entry(quote!(task), &in_task, &name)),
            Kind::Task => {
                let (number, post, run) =
                    (tasks.len(), format_ident!("post_{name}"), entry(quote!(task), &in_task, &name));
                tasks.push(quote!(if task == (__W::FIRST_TASK + #number) as u8 { #run }));
                methods.push(quote! {
                    /// Queues the task. Returns `false` if it was waiting already.
                    #[inline(always)]
                    fn #post(&self) -> bool {
                        self.__here.post(#number)
                    }
                });
            }
            Kind::Vector(vector) => {
                let run = entry(quote!(interrupt), &in_interrupt, &name);
                interrupts.push(quote!(if const { __VECTOR == #vector } { #run }));
                vectors.push(quote!(1 << (#vector)));
            }
        }
        let Function { attrs, vis, signature, body } = function;
        methods.push(quote!(#(#attrs)* #vis #signature #body));
    }

    port_handlers.extend(defaults.into_iter().filter(|(port, _)| !read_times.contains(port)).map(|(_, code)| code));

    let Handlers { attrs, component, other_items, .. } = &handlers;
    let (impl_generics, _, where_clause) = handlers.generics.split_for_impl();
    let handle_generics = extended(&handlers.generics_with_site(), [parse_quote!(__C: ::tinywire::__::Context)]);
    let (handle_generics, ..) = handle_generics.split_for_impl();
    let (handle, task_count) = (beside(&handlers.name, "Handle"), tasks.len());
    quote! {
        #(#attrs)*
        impl #handle_generics #handle<__W, __C> #where_clause {
            #(#other_items)*
            #(#methods)*
        }

        #(#port_handlers)*

        #[allow(unused_variables, clippy::all, clippy::pedantic)]
        #[diagnostic::do_not_recommend]
        impl #impl_generics ::tinywire::Component for #component #where_clause {
            const TASKS: usize = #task_count;
            const VECTORS: u64 = 0 #(| #vectors)*;
            const NAMES: &'static ::tinywire::__::Names = &::tinywire::__::Names { own: &[#(#names),*], nested: &[] };

            #[inline(always)]
            fn init<__W: ::tinywire::__::Site<Of = Self>>(root: __W::Root, key: ::tinywire::__::TaskKey<__W>) {
                #(#inits)*
            }

            #[inline(always)]
            fn run_task<__W: ::tinywire::__::Site<Of = Self>>(root: __W::Root, key: ::tinywire::__::TaskKey<__W>, task: u8) {
                #(#tasks)else*
            }

            #[inline(always)]
            fn interrupt<__W: ::tinywire::__::Site<Of = Self>, const __VECTOR: u8>(root: __W::Root) {
                #(#interrupts)*
            }
        }
    }
}
