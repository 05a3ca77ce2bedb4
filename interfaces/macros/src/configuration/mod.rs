//! `configuration!`: instances and the wires between them.

mod check;
mod parse;
mod routes;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{GenericParam, Generics, Ident};

use crate::component::site_generics;
use crate::ports;
use crate::support::{Errors, beside, fingerprint, phantom, require_static};
use check::Instance;
pub use parse::Source;
use parse::WireEnd;
use routes::variable;

struct Configuration<'a> {
    source: &'a Source,
    instances: &'a [Instance],
    /// Its ports that are marked `#[service]`.
    services: Vec<&'a ports::Port>,
    /// The configuration's type, with its generics.
    ty: TokenStream,
    sited: Generics,
}

impl Configuration<'_> {
    fn site(&self, at: usize) -> TokenStream {
        quote!(Instance<__W, #at>)
    }

    fn routes(&self) -> Vec<routes::PortRoutes<'_>> {
        routes::routes(&self.source.wires, &self.services)
    }

    /// The members of `Structure` through which services find their users, and users their services.
    fn service_members(&self) -> TokenStream {
        let types: Vec<_> = self.instances.iter().map(|instance| &instance.ty).collect();
        let sites: Vec<_> = (0..types.len()).map(|at| self.site(at)).collect();
        let (offered, names): (Vec<_>, Vec<_>) =
            self.services.iter().map(|port| (port.unwired_end(), &port.name)).unzip();
        quote! {
            const SERVICES_USED: u8 = 0 #(| <#types as w::Structure>::SERVICES_USED)*;
            const SERVICES_OFFERED: u8 = 0 #(| #offered::BIT)* #(| <#types as w::Structure>::SERVICES_OFFERED)*;

            #[inline(always)]
            fn show_users<__W: w::Site<Of = Self>, __V: w::Visitor<w::ServiceEvents, __W::Root>>(visitor: &mut __V) {
                #(if const { <#types as w::Structure>::SERVICES_USED & __V::BIT != 0 } {
                    <#types as w::Structure>::show_users::<#sites, __V>(visitor);
                })*
            }

            #[inline(always)]
            fn show_providers<__W: w::Site<Of = Self>, __V: w::Visitor<w::ServiceCommands, __W::Root>>(visitor: &mut __V) {
                #(if const { #offered::BIT == __V::BIT } {
                    let near = || w::inner_end::<__W::Root, _, _>(Self::ends::<__W>(), w::ports::<Self>().#names);
                    #offered::show_provider::<__W::Root, _>(near, visitor);
                })*
                #(if const { <#types as w::Structure>::SERVICES_OFFERED & __V::BIT != 0 } {
                    <#types as w::Structure>::show_providers::<#sites, __V>(visitor);
                })*
            }
        }
    }

    /// A call of the function that [`Self::wiring`] declares.
    fn call_wiring(&self) -> TokenStream {
        let arguments = self.sited.params.iter().map(|param| match param {
            GenericParam::Type(param) => &param.ident,
            GenericParam::Const(param) => &param.ident,
            GenericParam::Lifetime(param) => &param.lifetime.ident,
        });
        quote!(wiring::<#(#arguments),*>())
    }

    /// Declares `own_ports` and `ports_of_x`.
    fn port_variables(&self) -> TokenStream {
        let ty = &self.ty;
        let variables = self.instances.iter().map(|instance| variable("ports", Some(&instance.name)));
        let types = self.instances.iter().map(|instance| &instance.ty);
        quote! {
            let own_ports = w::ports::<#ty>();
            #(let #variables = w::ports::<#types>();)*
        }
    }

    /// The function whose result holds the far ends of each instance's ports, then the inner ends of its own.
    fn wiring(&self, is_sound: bool) -> TokenStream {
        let (generics, _, where_clause) = self.sited.split_for_impl();
        let ty = &self.ty;
        let own_ports = quote!(<<#ty as w::Structure>::Ports as w::Ports>);
        let (mut lists, mut variables, mut results) = (Vec::new(), Vec::new(), Vec::new());
        let mut add_list = |owner: Option<&Ident>,
                            at: &Ident,
                            list: TokenStream,
                            unwired: TokenStream,
                            ends: TokenStream| {
            let (wires, ends_variable) = (variable("wires", owner), variable("ends", owner));
            variables.push(quote!(let (#wires, #ends_variable) = (w::Type::<#unwired>, #ends);));
            let argument = Ident::new("list", at.span());
            results.push(match is_sound {
                    true => {
                        quote!({ let #argument = #wires; w::require_wires(w::Type::<(#list, __W::Root)>, #argument).checked_ends() })
                    }
                    false => quote!(w::Type::<w::Broken>),
                });
            lists.push(list);
        };
        for (at, Instance { name, ty, .. }) in self.instances.iter().enumerate() {
            let (site, ports) = (self.site(at), quote!(<<#ty as w::Structure>::Ports as w::Ports>));
            add_list(
                Some(name),
                name,
                quote!(#ports::Outgoing),
                quote!(#ports::Unwired),
                quote!(<#ty as w::Structure>::ends::<#site>()),
            );
        }
        add_list(
            None,
            &self.source.name,
            quote!(#own_ports::Incoming),
            quote!(#own_ports::Unexported),
            quote!(__W::wires()),
        );

        let wires = &self.source.wires;
        let port_variables = self.port_variables();
        let checks = wires.iter().enumerate().map(|(number, wire)| routes::checked_wire(number, wire));
        let connections = self.routes().iter().map(routes::PortRoutes::connect).collect::<Vec<_>>();
        quote! {
            fn wiring #generics() -> (#(w::Type<impl w::Ends<#lists, __W::Root>>,)*) #where_clause {
                #port_variables
                #(#variables)*
                #(#checks)*
                #(#connections)*
                (#(#results,)*)
            }
        }
    }

    fn site_impls(&self) -> TokenStream {
        let (generics, _, where_clause) = self.sited.split_for_impl();
        let wiring = self.call_wiring();
        let impls = self.instances.iter().enumerate().map(|(at, Instance { name, ty, .. })| {
            let (site, name_text, element) = (self.site(at), name.to_string(), syn::Index::from(at));
            let earlier = self.instances[..at].iter().map(|instance| &instance.ty);
            quote! {
                impl #generics w::Site for #site #where_clause {
                    type Root = __W::Root;
                    type Of = #ty;
                    const PATH: &'static w::Path =
                        &w::Path { parent: Some(__W::PATH), name: #name_text, module: <#ty as w::Structure>::DESCRIPTION.module };
                    const FIRST_TASK: usize = __W::FIRST_TASK #(+ <#earlier as w::Component>::TASKS)*;

                    #[inline(always)]
                    fn state(top: &w::Top<Self>) -> &Self::Of {
                        &__W::state(top).#name
                    }

                    #[inline(always)]
                    fn shared(top: &<w::Top<Self> as w::Structure>::Shared) -> &<Self::Of as w::Structure>::Shared {
                        &__W::shared(top).#name
                    }

                    fn wires() -> w::Type<impl w::Ends<<<Self::Of as w::Structure>::Ports as w::Ports>::Outgoing, Self::Root>> {
                        #wiring.#element
                    }
                }
            }
        });
        quote! {
            struct Instance<W, const NUMBER: usize>(w::Type<W>);
            #(#impls)*
        }
    }

    /// The index assertions: as an item where that is possible, so that `cargo check` sees them, or else
    /// as a statement, checked when the configuration is instantiated.
    fn index_assertions(&self) -> (TokenStream, TokenStream) {
        let assertions: TokenStream = self.routes().iter().map(routes::PortRoutes::index_assertions).collect();
        let variables = self.port_variables();
        match (assertions.is_empty(), self.source.generics.params.is_empty()) {
            (true, _) => (quote!(), quote!()),
            (false, true) => (quote!(const _: () = { #variables #assertions };), quote!()),
            (false, false) => (quote!(), quote!(const { #variables #assertions };)),
        }
    }
}

fn describe(end: &WireEnd) -> TokenStream {
    let option = |value: Option<TokenStream>| value.map_or(quote!(None), |value| quote!(Some(#value)));
    let instance = option(end.instance.as_ref().map(Ident::to_string).map(|name| quote!(#name)));
    let (port, index) = (end.port.to_string(), option(end.index.as_ref().map(|index| quote!(#index))));
    quote!(w::WireEnd { instance: #instance, port: #port, index: #index })
}

pub fn expand(mut source: Source, errors: &mut Errors) -> TokenStream {
    require_static(&mut source.generics, errors);
    let (own_ports, mut instances) = check::split_fields(&source, errors);
    check::allocate_unique_ids(&mut source.wires, &mut instances);
    check::check_wires(&source.name, &mut source.wires, &instances, errors);
    if !errors.is_empty() {
        source.wires.clear();
    }

    let Source { attrs, vis, name, generics, .. } = &source;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let ty = quote!(#name #type_generics);
    let configuration = Configuration {
        source: &source,
        instances: &instances,
        services: own_ports.iter().filter(|port| port.is_service).collect(),
        sited: site_generics(&ty, generics),
        ty: ty.clone(),
    };
    let (shared, ports_struct) = (beside(name, "Shared"), beside(name, "Ports"));
    let (ports_type, declared_ports) = match &source.borrowed_ports {
        Some(ports) => (quote!(#ports), quote!()),
        None => {
            let declaration = ports::declare(vis, &ports_struct, name, generics, &own_ports, None);
            (quote!(#ports_struct #type_generics), quote!(#[doc(hidden)] #declaration))
        }
    };
    let (name_text, phantom, table) = (name.to_string(), phantom(generics), ports::documentation(&own_ports));
    let field_attrs = instances.iter().map(|instance| &instance.attrs);
    let names: Vec<_> = instances.iter().map(|instance| &instance.name).collect();
    let name_texts = names.iter().map(ToString::to_string);
    let types: Vec<_> = instances.iter().map(|instance| &instance.ty).collect();
    let are_of_platform = types.iter().map(|ty| check::is_of_platform(ty, generics));
    let (fingerprint, service_members) = (fingerprint(name, generics, &types), configuration.service_members());
    let shared_fields = instances
        .iter()
        .map(|Instance { name, ty, .. }| quote_spanned!(ty.span()=> #name: <#ty as ::tinywire::__::Structure>::Shared));
    let sites: Vec<_> = (0..instances.len()).map(|at| configuration.site(at)).collect();
    let wires =
        source.wires.iter().map(|wire| [&wire.from, &wire.to].map(describe)).map(|[from, to]| quote!([#from, #to]));
    let (wiring, site_impls) = (configuration.wiring(errors.is_empty()), configuration.site_impls());
    let (call_wiring, own_element) = (configuration.call_wiring(), syn::Index::from(instances.len()));
    let (assertion_item, assertion_statement) = configuration.index_assertions();

    quote! {
        #(#attrs)*
        #table
        #vis struct #name #generics #where_clause { #(#(#field_attrs)* #names: #types,)* __generics: #phantom }

        #[doc(hidden)]
        #[allow(non_camel_case_types)]
        #vis struct #shared #generics #where_clause {
            #(#shared_fields,)*
            __generics: #phantom,
        }

        #declared_ports

        #[allow(unused, non_local_definitions, clippy::all, clippy::pedantic)]
        const _: () = {
            use ::tinywire::__::{self as w, BrokenIfUnmet as _};

            #wiring
            #site_impls
            #assertion_item

            #[diagnostic::do_not_recommend]
            impl #impl_generics w::Structure for #ty #where_clause {
                type Ports = #ports_type;
                type Shared = #shared #type_generics;
                const NEW: Self = Self { #(#names: <#types as w::Structure>::NEW,)* __generics: w::Type };
                const NEW_SHARED: Self::Shared = #shared { #(#names: <#types as w::Structure>::NEW_SHARED,)* __generics: w::Type };
                const DESCRIPTION: &'static w::Description = &w::Description {
                    name: #name_text,
                    module: ::core::module_path!(),
                    fingerprint: #fingerprint,
                    device: <Self::Ports as w::Ports>::DEVICE,
                    ports: <Self::Ports as w::Ports>::LABELS,
                    instances: &[#(w::Instance {
                        name: #name_texts, of: <#types as w::Structure>::DESCRIPTION, is_of_platform: #are_of_platform,
                    }),*],
                    wires: &[#(#wires),*],
                };

                #service_members

                fn ends<__W: w::Site<Of = Self>>() -> w::Type<impl w::Ends<<Self::Ports as w::Ports>::Incoming, __W::Root>> {
                    #call_wiring.#own_element
                }

                #[inline(always)]
                fn fill_buffers<__W: w::Site<Of = Self>>(root: __W::Root, key: w::TaskKey<__W>) {
                    #(<#types as w::Structure>::fill_buffers::<#sites>(root, key);)*
                }
            }

            #[diagnostic::do_not_recommend]
            impl #impl_generics w::Component for #ty #where_clause {
                const TASKS: usize = 0 #(+ <#types as w::Component>::TASKS)*;
                const VECTORS: u64 = 0 #(| <#types as w::Component>::VECTORS)*;
                const NAMES: &'static w::Names = &w::Names { own: &[], nested: &[#(<#types as w::Component>::NAMES),*] };

                #[inline(always)]
                fn init<__W: w::Site<Of = Self>>(root: __W::Root, key: w::TaskKey<__W>) {
                    #assertion_statement
                    #(<#types as w::Component>::init::<#sites>(root, key);)*
                }

                #[inline(always)]
                fn run_task<__W: w::Site<Of = Self>>(root: __W::Root, key: w::TaskKey<__W>, task: u8) {
                    #(if const { <#types as w::Component>::TASKS != 0 }
                        && usize::from(task) < const { <#sites as w::Site>::FIRST_TASK + <#types as w::Component>::TASKS }
                    {
                        <#types as w::Component>::run_task::<#sites>(root, key, task)
                    })else*
                }

                #[inline(always)]
                fn interrupt<__W: w::Site<Of = Self>, const __VECTOR: u8>(root: __W::Root) {
                    #(if const { w::has_vector(<#types as w::Component>::VECTORS, __VECTOR) } {
                        <#types as w::Component>::interrupt::<#sites, __VECTOR>(root);
                    })*
                }
            }
        };
    }
}
