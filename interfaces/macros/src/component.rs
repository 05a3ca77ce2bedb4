//! `#[component]`: a struct of ports and state.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Generics, Ident, ItemStruct, parse_quote};

use crate::ports::{self, Port};
use crate::state::State;
use crate::support::{
    Errors, beside, extended, fingerprint, marker_module, phantom, require_static, take_attribute, wording,
};

/// A component's generics, and a site for it.
pub fn site_generics(component: impl quote::ToTokens, generics: &Generics) -> Generics {
    extended(generics, [parse_quote!(__W: ::tinywire::__::Site<Of = #component>)])
}

/// What `self` offers in a handler, besides the handlers' own methods.
fn handle(item: &ItemStruct, ports: &[Port]) -> TokenStream {
    let (name, (_, type_generics, where_clause)) = (&item.ident, item.generics.split_for_impl());
    let (handle, shared, ports_struct) = (beside(name, "Handle"), beside(name, "Shared"), beside(name, "Ports"));
    let module = marker_module(name);
    let sited = site_generics(quote!(#name #type_generics), &item.generics);
    let generics = extended(&sited, [parse_quote!(__C: ::tinywire::__::Context)]);
    let (impl_generics, ..) = generics.split_for_impl();
    let task_generics = extended(&sited, [parse_quote!(__C: ::tinywire::__::TaskContext)]);
    let (task_generics, ..) = task_generics.split_for_impl();
    let accessors = ports.iter().enumerate().map(|(at, port @ Port { attrs, name, .. })| {
        let port_type = port.port_type(&quote!(#ports_struct #type_generics), at);
        let (parameter, index) =
            if port.width.is_some() { (quote!(index: u8), quote!(index)) } else { (quote!(), quote!(0)) };
        quote! {
            #(#attrs)*
            #[inline(always)]
            fn #name(&self, #parameter) -> ::tinywire::__::OwnWire<__W, __C, #port_type, #module::#name> {
                ::tinywire::__::Wire {
                    root: self.__here.root,
                    key: self.__here.key,
                    index: #index,
                    interface: ::tinywire::__::Type,
                }
            }
        }
    });
    quote! {
        #[allow(non_camel_case_types)]
        struct #handle<__W: ::tinywire::__::Site, __C: ::tinywire::__::Context> {
            __here: ::tinywire::__::Here<__W, __C>,
        }

        impl #task_generics ::core::ops::Deref for #handle<__W, __C> #where_clause {
            type Target = #name #type_generics;

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                self.__here.state()
            }
        }

        #[allow(dead_code, clippy::type_complexity)]
        impl #impl_generics #handle<__W, __C> #where_clause {
            #(#accessors)*

            /// Runs `access` on the `#[shared]` fields, with interrupts masked.
            #[inline(always)]
            fn atomic<__T>(&self, access: impl FnOnce(&#shared #type_generics) -> __T) -> __T {
                self.__here.atomic(access)
            }

            /// Adds a value to the trace. It costs nothing on a mote.
            #[inline(always)]
            fn note<__T: ::core::fmt::Debug + Clone + 'static>(&self, name: &'static str, value: __T) {
                self.__here.note(name, value)
            }

            /// The simulated hardware that this node was given, if it is an `__H`. Always `None` on a mote.
            #[inline(always)]
            fn simulated<__H: 'static>(&self) -> Option<&__H> {
                ::tinywire::__::Root::hardware(&self.__here.root)
            }
        }
    }
}

/// For each port, the type on which `#[handlers]` implements its handlers.
fn handler_types(item: &ItemStruct, ports: &[Port]) -> TokenStream {
    let (vis, owner) = (&item.vis, &item.ident);
    let (impl_generics, type_generics, where_clause) = item.generics.split_for_impl();
    let (module, ports_struct) = (marker_module(owner), beside(owner, "Ports"));
    let names = ports.iter().map(|port| &port.name);
    let types = ports.iter().enumerate().map(|(at, port)| port.port_type(&quote!(#ports_struct #type_generics), at));
    let markers = ports.iter().map(|port @ Port { name, .. }| {
        let kind = if port.is_provided { "command" } else { "event" };
        let index = if port.width.is_some() { "[index]" } else { "" };
        let only_in_tasks = wording(
            &format!("`{owner}` calls a task-only method on its port `{name}` from an interrupt"),
            "the interface does not mark this method `#[interrupt]`",
            "post a task and make the call there",
        );
        let no_handler = wording(
            &format!("`{owner}` has no handler for `{{Self}}` on its port `{name}`"),
            &format!("every {kind} of this port needs a handler"),
            &format!("add a method of that name, marked `#[{kind}({name}{index})]`, to `#[handlers] impl {owner}`"),
        );
        let (handles, in_task) = (format_ident!("{name}_handles"), format_ident!("{name}_in_task"));
        quote!(::tinywire::__handlers_of_port!(#name, #[#no_handler] #handles, #[#only_in_tasks] #in_task);)
    });
    quote! {
        #[doc(hidden)]
        #[allow(non_snake_case, non_camel_case_types, dead_code)]
        #vis mod #module { #(#markers)* }

        #(impl #impl_generics ::tinywire::__::PortOf<#owner #type_generics> for #module::#names #where_clause {
            type Port = #types;
        })*
    }
}

pub fn expand(mut item: ItemStruct, errors: &mut Errors) -> TokenStream {
    require_static(&mut item.generics, errors);
    let (mut ports, mut task, mut shared) = (Vec::new(), State::default(), State::default());
    for mut field in item.fields.clone() {
        if field.ident.is_none() {
            errors.add(&field, "a component's fields have names");
        } else if let Some(port) = Port::parse(&field, &item.ident, &item.generics, errors) {
            ports.push(port);
        } else if take_attribute(&mut field.attrs, "shared").is_some() {
            shared.add(field, errors);
        } else {
            task.add(field, errors);
        }
    }

    let ItemStruct { attrs, vis, ident: name, generics, .. } = &item;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let (shared_struct, ports_struct, module) = (beside(name, "Shared"), beside(name, "Ports"), marker_module(name));
    let (name_text, phantom, table) = (name.to_string(), phantom(generics), ports::documentation(&ports));
    let declared_ports = ports::declare(vis, &ports_struct, name, generics, &ports, None);
    let (handle, handler_types) = (handle(&item, &ports), handler_types(&item, &ports));
    let fills = task.fill(generics, quote!(__W::state(top)), |field| {
        let field = crate::support::text(field);
        quote!(::tinywire::__::Owner { path: __W::PATH, field: #field })
    });
    let (no_shared_buffers, fingerprint) = (shared.refuse_buffers(generics), fingerprint(name, generics, &[]));
    let (unwired, unwired_names): (Vec<_>, Vec<_>) =
        ports.iter().filter(|port| port.can_lead_to_service()).map(|port| (port.unwired_end(), &port.name)).unzip();
    ports
        .iter()
        .filter(|port| port.is_service)
        .for_each(|port| errors.add(&port.name, "only a configuration offers a service"));
    let ends = ports.iter().map(|Port { name, .. }| {
        let end = Ident::new("end", name.span());
        quote! {
            let #end = ::tinywire::__::Type::<#module::#name<__W>>;
            let end = ::tinywire::__::require_handlers(::tinywire::__::root_and_port::<__W::Root, _>(ports.#name), #end).checked_end();
            let ends = ::tinywire::__::replace_end(ends, ports.#name, end);
        }
    });
    let State { fields: task_fields, initials: task_initials, .. } = &task;
    let State { fields: shared_fields, initials: shared_initials, .. } = &shared;

    quote! {
        #(#attrs)*
        #table
        #vis struct #name #generics #where_clause { #(#task_fields,)* __generics: #phantom }

        #[doc(hidden)]
        #[allow(non_camel_case_types)]
        #vis struct #shared_struct #generics #where_clause { #(#shared_fields,)* __generics: #phantom }

        #[doc(hidden)]
        #declared_ports
        #handle
        #handler_types

        #[allow(unused_variables, unused_imports, clippy::unnecessary_cast, clippy::cast_lossless)]
        #[diagnostic::do_not_recommend]
        impl #impl_generics ::tinywire::__::Structure for #name #type_generics #where_clause {
            type Ports = #ports_struct #type_generics;
            type Shared = #shared_struct #type_generics;
            const NEW: Self = Self { #(#task_initials,)* __generics: ::tinywire::__::Type };
            const NEW_SHARED: Self::Shared = #shared_struct { #(#shared_initials,)* __generics: ::tinywire::__::Type };
            const DESCRIPTION: &'static ::tinywire::__::Description = &::tinywire::__::Description {
                name: #name_text,
                module: ::core::module_path!(),
                fingerprint: #fingerprint,
                device: None,
                ports: <Self::Ports as ::tinywire::__::Ports>::LABELS,
                instances: &[],
                wires: &[],
            };
            const SERVICES_USED: u8 = 0 #(| #unwired::BIT)*;

            fn ends<__W: ::tinywire::__::Site<Of = Self>>()
                -> ::tinywire::__::Type<impl ::tinywire::__::Ends<<Self::Ports as ::tinywire::__::Ports>::Incoming, __W::Root>>
            {
                use ::tinywire::__::BrokenIfUnmet as _;
                let ports = ::tinywire::__::ports::<Self>();
                let ends = ::tinywire::__::Type::<<Self::Ports as ::tinywire::__::Ports>::Unexported>;
                #(#ends)*
                ends
            }

            #[inline(always)]
            fn fill_buffers<__W: ::tinywire::__::Site<Of = Self>>(root: __W::Root, key: ::tinywire::__::TaskKey<__W>) {
                #fills
                #no_shared_buffers
            }

            #[inline(always)]
            fn show_users<__W, __V>(visitor: &mut __V)
            where
                __W: ::tinywire::__::Site<Of = Self>,
                __V: ::tinywire::__::Visitor<::tinywire::__::ServiceEvents, __W::Root>,
            {
                #(if const { #unwired::BIT == __V::BIT } {
                    #unwired::show_user(
                        || {
                            let port = ::tinywire::__::ports::<Self>().#unwired_names;
                            let own = ::tinywire::__::own_port::<__W, _>(port);
                            (own, ::tinywire::__::inner_end::<__W::Root, _, _>(Self::ends::<__W>(), port))
                        },
                        visitor,
                    );
                })*
            }
        }
    }
}
