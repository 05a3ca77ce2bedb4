//! Takes a call off the wire and gives it to a handler, once the handler is known to fit its port.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

use super::parse::{Function, Handlers, PortUse};
use crate::support::{if_same, located_at, marker_module, name_type, wording};

pub struct PortHandler<'a> {
    pub handlers: &'a Handlers,
    pub function: &'a Function,
    pub port: &'a PortUse,
    pub is_event: bool,
}

impl PortHandler<'_> {
    /// The component, the port and the method.
    fn names(&self) -> [&Ident; 3] {
        [&self.handlers.name, &self.port.name, &self.function.signature.ident]
    }

    fn kind(&self) -> &'static str {
        if self.is_event { "event" } else { "command" }
    }

    fn marker(&self) -> TokenStream {
        let (module, port) = (marker_module(&self.handlers.name), &self.port.name);
        located_at(port.span(), quote!(#module::#port))
    }

    fn port_type(&self) -> TokenStream {
        let (marker, component) = (self.marker(), &self.handlers.component);
        quote!(<#marker as ::tinywire::__::PortOf<#component>>::Port)
    }

    /// Declares the trait `takes`, which leads from the component to the method that the handler takes.
    fn method_lookup(&self, takes: &Ident) -> TokenStream {
        let ([owner, port, name], kind) = (self.names(), self.kind());
        let (marker, name_type) = (self.marker(), name_type(name));
        let port_type = quote!(<#marker as ::tinywire::__::PortOf<C>>::Port);
        let (role, has) =
            if self.is_event { (quote!(User), quote!(HasEvent)) } else { (quote!(Provider), quote!(HasCommand)) };
        let wording = wording(
            &format!("port `{port}` of `{owner}` takes no {kind} `{name}`"),
            &format!("not among the {kind}s that come in through `{port}`"),
            "name a handler as its interface does; `#[command]` is for `Provides` ports, and `#[event]` for `Uses` ports",
        );
        quote! {
            #[#wording]
            pub trait #takes<C> {
                type Method: ::tinywire::__::Method<Name = #name_type>;
            }

            #[diagnostic::do_not_recommend]
            impl<C> #takes<C> for ()
            where
                #marker: ::tinywire::__::PortOf<C>,
                #port_type: ::tinywire::__::IsPort<Role = ::tinywire::__::#role, Interface: ::tinywire::__::#has<#name_type>>,
            {
                type Method = <<#port_type as ::tinywire::__::IsPort>::Interface as ::tinywire::__::#has<#name_type>>::Method;
            }

            // With two impls that fail, rustc blames the worded trait and not the bounds of the first.
            pub trait __Never {}
            #[diagnostic::do_not_recommend]
            impl<C> #takes<C> for () where for<'a> &'a (): __Never {
                type Method = ::tinywire::__::NoMethod<#name_type>;
            }
        }
    }

    /// An expression that compiles if the handler is indexed exactly when its port is.
    fn shape_check(&self) -> TokenStream {
        let ([owner, port, _], kind, port_type) = (self.names(), self.kind(), self.port_type());
        let (shape, is, fix) = match self.port.is_indexed {
            true => (quote!(AnyWidth), "is not", format!("write `#[{kind}({port})]`")),
            false => (quote!(Single), "is", format!("write `#[{kind}({port}[index])]` and take `index: u8` first")),
        };
        if_same(
            port.span(),
            wording(&format!("port `{port}` of `{owner}` {is} indexed"), "this does not match the port", &fix),
            quote!(::tinywire::__::shape_kind_of(::tinywire::__::Type::<#port_type>)),
            quote!(::tinywire::__::Type::<::tinywire::__::#shape>),
            quote!(::tinywire::__::Type::<()>),
        )
    }

    /// Declares `__task_key`, which refuses a method that can run in an interrupt.
    fn task_check(&self) -> TokenStream {
        let [owner, port, name] = self.names();
        let wording = wording(
            &format!("`{name}` on port `{port}` of `{owner}` can run in an interrupt"),
            "this handler is task code",
            "mark it `#[interrupt]`, and post a task from it to touch task state",
        );
        quote! {
            #[#wording]
            trait __OnlyInTasks: ::tinywire::__::TaskContext {}
            #[diagnostic::do_not_recommend]
            impl __OnlyInTasks for ::tinywire::__::Task {}

            #[inline(always)]
            fn __task_key<C: __OnlyInTasks, R: ::tinywire::__::Root>(key: C::Key<R>) -> R::TaskKey {
                C::task_key::<R>(key)
            }
        }
    }

    /// `UartBytes::read_time` is the one command that a provider may leave out. No macro can tell a port's interface,
    /// but on any other this impl is never used.
    pub fn default_read_time(&self) -> TokenStream {
        let generics = self.handlers.generics_with_site();
        let (impl_generics, _, where_clause) = generics.split_for_impl();
        let (marker, name_type) = (self.marker(), name_type(&format_ident!("read_time")));
        let method = quote!(::tinywire::__::ReadTime);
        quote! {
            impl #impl_generics ::tinywire::__::Handle<#name_type, #method, __W::Root> for #marker<__W> #where_clause {
                #[inline(always)]
                fn call(
                    _: __W::Root,
                    _: ::tinywire::__::Key<#method, __W::Root>,
                    _: u8,
                    args: <#method as ::tinywire::__::Method>::Args<'_>,
                ) -> <#method as ::tinywire::__::Method>::Output {
                    <#method as ::tinywire::__::Defaulted>::default(args)
                }
            }
        }
    }

    /// The impl that calls the handler, which is renamed `renamed`.
    pub fn expand(&self, renamed: &Ident, is_interrupt: bool) -> TokenStream {
        let ([owner, port, name], component) = (self.names(), &self.handlers.component);
        // One span for the whole impl, so that rustc reports a wrong name once.
        let span = name.span();
        let generics = self.handlers.generics_with_site();
        let (impl_generics, _, where_clause) = generics.split_for_impl();
        let (marker, port_type, name_type) = (self.marker(), self.port_type(), name_type(name));
        let takes = format_ident!("{}_{}_takes_{}", owner, port, name, span = span);
        let method = quote_spanned!(span=> <() as #takes<#component>>::Method);
        let method_trait = quote_spanned!(span=> #method as ::tinywire::__::Method);

        let task_key = quote_spanned!(span=> __task_key::<<#method_trait>::Context, __W::Root>(key));
        let root = Ident::new("root", span);
        let handle = self.handlers.handle(&root, (!is_interrupt).then_some(task_key));
        let index = self.port.is_indexed.then(|| quote_spanned!(span=> index,));
        let inputs = self.function.signature.inputs.iter().skip(1 + usize::from(self.port.is_indexed));
        let arguments: Vec<_> =
            inputs.enumerate().map(|(at, input)| format_ident!("argument{at}", span = input.span())).collect();
        let handler = quote_spanned! {span=>
            impl #impl_generics ::tinywire::__::Handle<#name_type, #method, __W::Root> for #marker<__W> #where_clause {
                #[inline(always)]
                fn call(
                    root: __W::Root,
                    key: ::tinywire::__::Key<#method, __W::Root>,
                    index: u8,
                    args: <#method_trait>::Args<'_>,
                ) -> <#method_trait>::Output {
                    let tracer = ::tinywire::__::Root::tracer(&root);
                    let place = ::tinywire::__::PlaceOf::<__W, #port_type>::PLACE;
                    ::tinywire::__::Tracer::arrive::<#method>(tracer, Some(place), index, &args);
                    let handle = #handle;
                    let (#(#arguments,)*) = args;
                    let output: <#method_trait>::Output = handle.#renamed(#index #(#arguments),*);
                    ::tinywire::__::Tracer::answer::<#method>(tracer, &output);
                    output
                }
            }
        };
        let (lookup, shape_check) = (self.method_lookup(&takes), self.shape_check());
        let task_check = (!is_interrupt).then(|| self.task_check());
        quote! {
            #[allow(unused, unreachable_pub, non_camel_case_types, non_local_definitions, clippy::all, clippy::pedantic)]
            const _: () = {
                #lookup
                #task_check
                fn __check #impl_generics() #where_clause {
                    #shape_check;
                }
                #handler
            };
        }
    }
}
