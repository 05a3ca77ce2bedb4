//! `#[interface]`: a trait of commands and events.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Attribute, Block, FnArg, Generics, Ident, ItemTrait, Pat, ReturnType, TraitItem, Type, parse_quote};

use crate::support::{
    Errors, extended, list_type, marker_module, name_type, position_type, require_static, take_attribute,
};

pub struct Method {
    attrs: Vec<Attribute>,
    pub name: Ident,
    pub names: Vec<Ident>,
    pub types: Vec<Type>,
    pub output: ReturnType,
    default: Option<Block>,
    is_event: bool,
    is_interrupt: bool,
    /// Its place among the commands, or among the events.
    position: usize,
}

fn parse_method(item: TraitItem, earlier: &[Method]) -> syn::Result<Method> {
    let refuse = |at: &dyn quote::ToTokens, message| Err(syn::Error::new_spanned(at, message));
    let TraitItem::Fn(mut item) = item else {
        return refuse(&item, "an interface holds only commands and events");
    };
    let is_event = take_attribute(&mut item.attrs, "event").is_some();
    if is_event == take_attribute(&mut item.attrs, "command").is_some() {
        return refuse(&item.sig.ident, "mark this method either `#[command]` or `#[event]`");
    }
    if !item.sig.generics.params.is_empty() {
        return refuse(&item.sig.generics, "put generic parameters on the interface, not on its methods");
    }
    if !item.sig.receiver().is_some_and(|this| this.reference.is_some() && this.mutability.is_none()) {
        return refuse(&item.sig.ident, "commands and events take `&self`");
    }
    let (mut names, mut types) = (Vec::new(), Vec::new());
    for input in item.sig.inputs {
        let FnArg::Typed(input) = input else { continue };
        let Pat::Ident(name) = *input.pat else {
            return refuse(&input.pat, "give this argument a name: traces show it");
        };
        names.push(name.ident);
        types.push(*input.ty);
    }
    let returns_nothing = matches!(item.sig.output, ReturnType::Default);
    Ok(Method {
        is_interrupt: take_attribute(&mut item.attrs, "interrupt").is_some(),
        attrs: item.attrs,
        name: item.sig.ident,
        names,
        types,
        output: item.sig.output,
        default: item.default.or_else(|| returns_nothing.then(|| parse_quote!({}))),
        is_event,
        position: earlier.iter().filter(|method| method.is_event == is_event).count(),
    })
}

/// Gives every borrow in an argument the lifetime `'call`.
#[derive(Default)]
struct NameLifetimes {
    found: usize,
}

impl VisitMut for NameLifetimes {
    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| parse_quote!('_));
        syn::visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = parse_quote!('call);
            self.found += 1;
        }
    }
}

/// Records `value`, a reference to something of type `ty`.
fn capture(name: &str, value: TokenStream, ty: &Type) -> TokenStream {
    let (value, mut ty) = match ty {
        Type::Reference(reference) => (quote!(&**#value), (*reference.elem).clone()),
        _ => (value, ty.clone()),
    };
    let mut borrows = NameLifetimes::default();
    borrows.visit_type_mut(&mut ty);
    // A value that borrows cannot be kept, so the search starts at the `Debug` level.
    let levels = if borrows.found == 0 { quote!(&&&&) } else { quote!(&&) };
    quote!((#levels ::tinywire::__::Capture(#value)).capture(#name, __values);)
}

pub struct Interface {
    pub name: Ident,
    pub generics: Generics,
    marker: TokenStream,
}

impl Interface {
    pub fn method_type(&self, method: &Method) -> TokenStream {
        let (module, name) = (marker_module(&self.name), &method.name);
        let marker = &self.marker;
        quote!(#module::#name<#marker>)
    }

    fn trait_method(&self, method: &Method) -> TokenStream {
        let Method { attrs, name, names, types, output, .. } = method;
        let (marker, method_type) = (&self.marker, self.method_type(method));
        let (side, kind) = match method.is_event {
            true => (quote!(::tinywire::ProvidedPort<#marker>), "**Event.**"),
            false => (quote!(::tinywire::UsedPort<#marker>), "**Command.**"),
        };
        let (context, key) = match method.is_interrupt {
            true => (quote!(), quote!(())),
            false => (quote!(+ ::tinywire::InTask), quote!(::tinywire::InTask::task_key(self))),
        };
        quote! {
            #[doc = #kind]
            #(#attrs)*
            #[inline(always)]
            fn #name(&self, #(#names: #types),*) #output where Self: #side #context {
                <#method_type>::send::<<Self as #side>::Near, _>(
                    ::tinywire::__::Caller::root_and_index(self),
                    ::tinywire::__::far_end::<<Self as #side>::Near>,
                    #key,
                    (#(#names,)*),
                )
            }
        }
    }

    fn method_impls(&self, method: &Method) -> TokenStream {
        let Method { name, names, types, is_event, .. } = method;
        let (impl_generics, _, where_clause) = self.generics.split_for_impl();
        let (marker, method_type) = (&self.marker, self.method_type(method));
        let (interface_text, name_text, name_type) = (self.name.to_string(), name.to_string(), name_type(name));
        let context = if method.is_interrupt { quote!(Interrupt) } else { quote!(Task) };
        let (lookup, list) =
            if *is_event { (quote!(HasEvent), quote!(Events)) } else { (quote!(HasCommand), quote!(Commands)) };
        let list = quote!(<#marker as w::Interface>::#list);
        let position = position_type(method.position);

        let mut args = types.clone();
        args.iter_mut().for_each(|ty| NameLifetimes::default().visit_type_mut(ty));
        let captures = names
            .iter()
            .zip(types)
            .map(|(name, ty)| capture(name.to_string().trim_start_matches('_'), quote!(#name), ty));
        let (output, capture_output) = match &method.output {
            ReturnType::Default => (quote!(()), quote!()),
            ReturnType::Type(_, ty) => (quote!(#ty), capture("", quote!(__output), ty)),
        };
        let (default_if_any, defaulted) = match &method.default {
            None => (quote!(None), quote!()),
            Some(body) => (
                quote!(Some(<Self as w::Defaulted>::default(__args))),
                quote! {
                    impl #impl_generics w::Defaulted for #method_type #where_clause {
                        #[inline(always)]
                        fn default((#(#names,)*): Self::Args<'_>) -> Self::Output #body
                    }
                },
            ),
        };
        quote! {
            impl #impl_generics w::#lookup<#name_type> for #marker #where_clause {
                type Method = #method_type;
            }

            impl #impl_generics w::Method for #method_type #where_clause {
                const SIGNATURE: w::Signature = w::Signature { interface: #interface_text, name: #name_text, is_event: #is_event };
                type Name = #name_type;
                type Context = w::#context;
                type Args<'call> = (#(#args,)*);
                type Output = #output;

                fn trace_args((#(#names,)*): &Self::Args<'_>, __values: &mut impl w::Values) { #(#captures)* }
                fn trace_output(__output: &Self::Output, __values: &mut impl w::Values) { #capture_output }
                fn default_if_any(__args: Self::Args<'_>) -> Option<Self::Output> { #default_if_any }
            }

            #defaulted

            // One `send` for each method: rustc limits how often one function may recur in a chain of calls.
            impl #impl_generics #method_type #where_clause {
                #[inline(always)]
                fn send<__Near: w::Endpoint, __Far: w::End<#list, __Near::Root>>(
                    (root, index): (__Near::Root, u8),
                    _: impl FnOnce() -> w::Type<__Far>,
                    key: w::Key<Self, __Near::Root>,
                    args: <Self as w::Method>::Args<'_>,
                ) -> #output {
                    let tracer = w::Root::tracer(&root);
                    w::Tracer::depart(tracer, __Near::PLACE, index);
                    let output = <<#position as w::Position>::Handler<#list, __Near::Root, __Far>
                        as w::Handle<#name_type, Self, __Near::Root>>::call(root, key, index, args);
                    w::Tracer::come_back(tracer);
                    output
                }
            }
        }
    }
}

/// What `#[interface(…)]` was given.
#[derive(Default)]
struct Options {
    /// The `cfg` condition in `mock(…)`.
    mock: Option<TokenStream>,
    /// The number in `service(…)`, which only the `tinywire` crate can use.
    service: Option<usize>,
}

fn parse_options(args: TokenStream) -> syn::Result<Options> {
    let wrong = || syn::Error::new_spanned(&args, "expected `mock(CONDITION)`, such as `mock(test)`");
    let mut options = Options::default();
    for list in
        Punctuated::<syn::MetaList, syn::Token![,]>::parse_terminated.parse2(args.clone()).map_err(|_| wrong())?
    {
        match list.path.get_ident() {
            Some(name) if name == "mock" => options.mock = Some(list.tokens),
            Some(name) if name == "service" => {
                options.service = Some(list.parse_args::<syn::LitInt>()?.base10_parse()?)
            }
            _ => return Err(wrong()),
        }
    }
    Ok(options)
}

pub fn expand(args: TokenStream, mut item: ItemTrait, errors: &mut Errors) -> syn::Result<TokenStream> {
    require_static(&mut item.generics, errors);
    let mut methods = Vec::new();
    for member in std::mem::take(&mut item.items) {
        methods.extend(errors.keep(parse_method(member, &methods)));
    }
    let ItemTrait { attrs, vis, ident: name, generics, .. } = &item;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let marker_name = format_ident!("{name}Interface", span = proc_macro2::Span::call_site());
    let interface =
        Interface { name: name.clone(), generics: generics.clone(), marker: quote!(#marker_name #type_generics) };
    let (marker, module) = (&interface.marker, marker_module(name));
    let phantom = crate::support::phantom(generics);
    let method_names = methods.iter().map(|method| &method.name);
    let list =
        |is_event| list_type(methods.iter().filter(|m| m.is_event == is_event).map(|m| interface.method_type(m)));
    let (commands, events) = (list(false), list(true));
    let trait_methods = methods.iter().map(|method| interface.trait_method(method));
    let method_impls = methods.iter().map(|method| interface.method_impls(method));
    let Options { mock, service } = errors.keep(parse_options(args)).unwrap_or_default();
    let mock = mock.map(|condition| crate::mock::declare(vis, &interface, &methods, &condition));
    let unwired = service.map(position_type).map_or(quote!(w::MustBeWired), |at| quote!(w::Service<#at>));
    let (name_texts, has_events) =
        (methods.iter().map(|method| method.name.to_string()), methods.iter().any(|method| method.is_event));
    let wire_generics = extended(generics, [parse_quote!(__Near: w::Endpoint)]);
    let (wire_generics, ..) = wire_generics.split_for_impl();

    Ok(quote! {
        #(#attrs)*
        #vis trait #name #generics #where_clause {
            #[doc(hidden)]
            type __Interface;
            #(#trait_methods)*
        }

        #[doc(hidden)]
        #vis struct #marker_name #generics (#phantom) #where_clause;

        #[doc(hidden)]
        #[allow(non_snake_case, non_camel_case_types)]
        #vis mod #module {
            #(pub struct #method_names<I>(::core::marker::PhantomData<I>);)*
        }

        #[allow(unused_imports, unused_variables, clippy::all, clippy::pedantic)]
        const _: () = {
            use ::tinywire::__ as w;
            use w::{CaptureOpaque as _, CaptureShown as _, CaptureSpecial as _, CaptureTyped as _};

            impl #impl_generics #name #type_generics for w::InterfaceFinder #where_clause {
                type __Interface = #marker;
            }

            impl #wire_generics #name #type_generics for w::Wire<#marker, __Near> #where_clause {
                type __Interface = #marker;
            }

            impl #impl_generics w::Interface for #marker #where_clause {
                const LABEL: &'static w::InterfaceLabel = &w::InterfaceLabel {
                    type_name: ::core::any::type_name::<Self>,
                    methods: &[#(#name_texts),*],
                    has_events: #has_events,
                };
                type WhenUnwired = #unwired;
                type Commands = #commands;
                type Events = #events;
            }

            #(#method_impls)*
        };

        #mock
    })
}
