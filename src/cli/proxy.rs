//! How https requests leave a managed network: by its proxy, and trusting its own root certificates.

use ureq::Proxy;
use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

/// The system's roots, or those of `SSL_CERT_FILE`, beside Mozilla's, since a system may have none or old ones.
pub fn tls_config() -> TlsConfig {
    let system = rustls_native_certs::load_native_certs().certs;
    let roots = system.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    let roots = RootCerts::from(roots.map(|root| Certificate::from_der(root).to_owned()));
    TlsConfig::builder().root_certs(roots).build()
}

/// The proxy that the environment names for an address, by curl's rules. ureq's own let `ALL_PROXY` outrank
/// `HTTPS_PROXY`, and go around a proxy that they cannot read.
pub fn proxy_for(uri: &Uri) -> Result<Option<Proxy>, String> {
    choose_proxy(uri, |name| std::env::var(name).ok())
}

fn choose_proxy(uri: &Uri, environment: impl Fn(&str) -> Option<String>) -> Result<Option<Proxy>, String> {
    let variable = |name: &'static str| {
        let mut values = [name.to_lowercase(), name.into()].into_iter().filter_map(|name| environment(&name));
        Some((name, values.find(|value| !value.trim().is_empty())?))
    };
    let host = format!(".{}", uri.host().unwrap_or("")).to_ascii_lowercase();
    let exempts = |entry: &str| {
        let domain = entry.trim_start_matches(['*', '.']).to_ascii_lowercase();
        entry == "*" || host.ends_with(&format!(".{domain}"))
    };
    let is_exempt = variable("NO_PROXY").is_some_and(|(_, list)| list.split(',').map(str::trim).any(exempts));
    if is_exempt || uri.scheme_str() != Some("https") {
        return Ok(None);
    }
    // Earlier versions took HTTP_PROXY for https too. The value is not repeated, since it may hold a password.
    let named = ["HTTPS_PROXY", "ALL_PROXY", "HTTP_PROXY"].into_iter().find_map(variable);
    let read =
        |(name, value): (_, String)| Proxy::new(value.trim()).map_err(|_| format!("{name} is no proxy's address"));
    named.map(read).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(url: &str, variables: &[(&str, &str)]) -> Result<Option<u16>, String> {
        let environment =
            |name: &str| variables.iter().find(|(set, _)| *set == name).map(|(_, value)| value.to_string());
        Ok(choose_proxy(&url.parse().unwrap(), environment)?.map(|proxy| proxy.port()))
    }

    #[test]
    fn the_most_specific_variable_names_the_proxy() {
        let (url, all) = ("https://files.archive.invalid/a", ("ALL_PROXY", "socks5://127.0.0.1:1"));
        let https = ("HTTPS_PROXY", "127.0.0.1:2");
        assert_eq!(chosen(url, &[]), Ok(None));
        assert_eq!(chosen(url, &[all, https]), Ok(Some(2)));
        assert_eq!(chosen(url, &[all, ("https_proxy", "")]), Ok(Some(1)));
        assert_eq!(chosen("http://files.archive.invalid/a", &[all, https]), Ok(None));
        for (list, port) in
            [("a, archive.invalid", None), (".Archive.invalid", None), ("*", None), ("ive.invalid,", Some(2))]
        {
            assert_eq!(chosen(url, &[https, ("no_proxy", list)]), Ok(port), "{list}");
        }
        assert_eq!(
            chosen(url, &[("HTTPS_PROXY", "pop://me:secret@x")]),
            Err("HTTPS_PROXY is no proxy's address".into())
        );
    }
}
